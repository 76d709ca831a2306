let () = print_string "before"; failwith "broken"
