(* Leroy, section 2.3: by value, the throw would apply the successor function to a string. *)
let () =
  let later = callcc (fun k -> ((fun x -> x), fun f -> throw k (f, fun _ -> ()))) in
  print_endline (fst later "Hello world");
  snd later (fun x -> x + 1) (* refused: type *)
