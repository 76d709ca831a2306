(* If this ran, the handler would make k answer an int where a string is expected. *)
let f () = shift0 (fun k -> String.length (k ())); raise Exit (* refused: type *)
let () = print_int (reset0 (fun () -> try f () with Exit -> 0))
