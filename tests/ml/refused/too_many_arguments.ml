let double n = 2 * n
let () = print_int (double 1 2) (* refused: type *)
