(* Materzok and Biernacki, section 5.5: shift0 and reset0 made of shift and reset, with a list of contexts. *)
type answer = Answer of ((string -> answer) list -> string)

let ( $ ) (Answer f) contexts = f contexts
let reflect m = shift (fun k -> fun c -> m (fun x -> k x c))
let reify e = reset (fun () -> let x = e () in fun k -> k x)
let stop x = Answer (fun _ -> x)
let pop x = Answer (fun ks -> List.hd ks x $ List.tl ks)
let cont f x = reflect (fun k -> Answer (fun ks -> f x $ k :: ks))
let capture body = reflect (fun k -> Answer (fun ks -> reify (fun () -> body (cont k)) (List.hd ks) $ List.tl ks))
let delimit e = reflect (fun k -> Answer (fun ks -> reify e pop $ k :: ks))
let run e = reify e stop $ []

let () =
  print_endline (run (fun () ->
      delimit (fun () -> "Alice" ^ delimit (fun () -> " has " ^ capture (fun k1 -> capture (fun k2 -> "A cat" ^ k1 (k2 ".")))))))
