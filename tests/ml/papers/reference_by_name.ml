(* Leroy, section 2.2: each use makes a new cell, so the second still holds the identity. *)
let () =
  let%name r = ref (fun x -> x) in
  r := (fun x -> x + 1);
  print_endline (if !r true then "true" else "false")
