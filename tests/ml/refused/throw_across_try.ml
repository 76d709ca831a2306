let () = print_int (callcc (fun k -> try throw k 1 with Exit -> 0)) (* refused: type *)
