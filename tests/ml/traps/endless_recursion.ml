let rec depth n = 1 + depth (n + 1) (* traps: memory *)
let () = print_int (try depth 0 with _ -> 0)
