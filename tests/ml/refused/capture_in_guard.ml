let () = print_int (reset0 (fun () -> match 1 with _ when shift0 (fun k -> k true) -> 1 | _ -> 2)) (* refused: type *)
