let runs = ref 0
let failing = lazy (incr runs; failwith "once")
let () = print_int (reset0 (fun () -> 10 * shift0 (fun k -> k 1 + k 2)))
let () = for _ = 1 to 2 do print_string (try Lazy.force failing with Failure text -> text) done; print_int !runs
