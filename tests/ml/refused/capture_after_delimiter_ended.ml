let later = reset0 (fun () -> fun () -> shift0 (fun k -> k 1)) in print_int (later ()) (* refused: type *)
