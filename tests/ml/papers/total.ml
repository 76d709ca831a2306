(* Private state, section 4.1: there is one copy of the state, so the outer call sees the inner one's update. *)
let () =
  letfun total x = a := !a + x; !a
  with a = sref 0 in
  print_endline (string_of_int (total (total 3)))
