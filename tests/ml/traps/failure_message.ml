let () = print_int (1 + failwith ("no " ^ "luck")) (* traps: no luck *)
