(* Escaping with throw, and re-entering a continuation kept in a cell. *)
let product l = callcc (fun leave -> List.fold_left (fun p x -> if x = 0 then throw leave 0 else p * x) 1 l)
let again : int cont option ref = ref None
let () = Printf.printf "%d %d\n" (product [ 2; 3; 4 ]) (product [ 2; 0; 4 ])
let round = callcc (fun k -> again := Some k; 1)
let () = Printf.printf "round %d\n" round
let () = match !again with Some k when round < 3 -> throw k (round + 1) | _ -> print_endline "end"
