let mean l = List.fold_left ( + ) 0 l / List.length l (* traps: division by zero *)
let () = print_int (mean [])
