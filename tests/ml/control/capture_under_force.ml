let cell = lazy (shift0 (fun k -> k 1 + k 2))
let () = print_int (reset0 (fun () -> 10 * Lazy.force cell))
