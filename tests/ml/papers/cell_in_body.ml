(* Private state, section 5.5: the cell is not in scope in the body. *)
let () = letfun f () = !a with a = sref 1 in print_int (f () + !a) (* refused: type *)
