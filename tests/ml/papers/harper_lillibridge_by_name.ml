(* Leroy, section 2.3: each use captures its own continuation, so the throw never goes back to the string. *)
let () =
  let%name later = callcc (fun k -> ((fun x -> x), fun f -> throw k (f, fun _ -> ()))) in
  print_endline (fst later "Hello world");
  snd later (fun x -> x + 1);
  print_endline "done"
