(* Private state, section 4.2: so does g. *)
let () =
  letfun g y = if y == d then d else c with c = sref 0 and d = sref 0 in print_int !(g (ref 0)) (* refused: type *)
