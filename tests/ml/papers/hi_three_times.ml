(* Leroy, section 4.1: the effect happens at each use by name, and once by value. *)
let () =
  let%name f = print_endline "Hi!"; fun x -> x in
  let _ = f (f f) in
  let%name unused = print_endline "never" in
  let g = print_endline "once"; fun x -> x in
  g (g (g ()))
