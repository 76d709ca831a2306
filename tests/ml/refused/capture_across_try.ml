let () = print_int (reset0 (fun () -> try shift0 (fun k -> k 1) with Exit -> 0)) (* refused: type *)
