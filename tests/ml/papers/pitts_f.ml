(* Private state, section 4.2: f returns its cells. *)
let () =
  letfun f x = if x == a then b else a with a = sref 0 and b = sref 0 in print_int !(f (ref 0)) (* refused: type *)
