let () = print_int (reset0 (fun () -> if read_line () = "" then shift0 (fun _ -> "text") else 1)) (* refused: type *)
