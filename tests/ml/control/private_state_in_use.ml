(* Private cells hold closures, have local aliases, nest, and are shared by the runs of a continuation. *)
let () =
  letfun subscribe f = handlers := f :: !handlers
  and fire x = List.iter (fun f -> f x) !handlers
  with handlers = sref [] in
  subscribe (Printf.printf "first %d\n");
  subscribe (fun x -> Printf.printf "second %d\n" (x + 1));
  fire 1

let () =
  letfun outer x =
    letfun inner y = (let alias = b in alias := !b + y + !a); !b
    with b = sref x in
    incr a;
    inner (inner 1)
  with a = sref 0 in
  Printf.printf "%d\n" (outer (outer 1))

let () =
  letfun next () = incr count; !count
  with count = sref 0 in
  Printf.printf "%d\n" (reset (fun () -> next () + shift (fun k -> k (next ()) + k 10) + next ()))
