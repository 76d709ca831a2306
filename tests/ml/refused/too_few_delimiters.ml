let () = print_int (reset0 (fun () -> shift0 (fun _ -> shift0 (fun _ -> 1)))) (* refused: type *)
