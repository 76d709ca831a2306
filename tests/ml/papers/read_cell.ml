(* Private state, section 5.5: the function returns only what its cell holds. *)
let () = print_int (letfun f y = !x with x = sref 7 in f 7)
