(* Leroy, section 2.2: a shared cell has one type. *)
let () =
  let r = ref (fun x -> x) in
  r := (fun x -> x + 1);
  print_endline (if !r true then "true" else "false") (* refused: type *)
