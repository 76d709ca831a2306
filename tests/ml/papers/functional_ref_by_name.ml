(* Leroy, section 2.2: a cell hidden in two closures. *)
let functional_ref x =
  let r = ref x in
  ((fun () -> !r), fun y -> r := y)

let () =
  let%name cell = functional_ref (fun x -> x) in
  snd cell (fun x -> x + 1);
  Printf.printf "%b %d\n" (fst cell () true) (fst cell () 1);
  let read, write = functional_ref (fun x -> x) in
  write (fun x -> x + 1);
  Printf.printf "%d\n" (read () 1)
