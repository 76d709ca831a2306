(* Leroy, section 2.2: hiding the cell in closures does not make it polymorphic. *)
let functional_ref x =
  let r = ref x in
  ((fun () -> !r), fun y -> r := y)

let () =
  let read, write = functional_ref (fun x -> x) in
  write (fun x -> x + 1);
  if read () true then print_endline "unsound" (* refused: type *)
