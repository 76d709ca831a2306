let () = Printf.printf "%d items\n" "three" (* refused: type *)
