let () = print_int (1 + shift0 (fun k -> k 1)) (* refused: type *)
