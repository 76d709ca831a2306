(* Private state, section 5.5: the function returns its cell. *)
let cell = letfun f y = x with x = sref 7 in f 7 (* refused: type *)
