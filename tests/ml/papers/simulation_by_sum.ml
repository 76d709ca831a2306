(* Materzok and Biernacki, section 5.5: their own simulation, whose answer is a value or waits for one more context. *)
type answer = Value of string | Waiting of ((string -> answer) -> answer)

let ( $ ) answer context = match answer with Waiting f -> f context | Value _ -> failwith "no context is wanted"
let reflect m = shift (fun k -> Waiting (fun c -> m $ fun x -> k x $ c))
let reify e = reset (fun () -> let x = e () in Waiting (fun k -> k x))
let pop x = Waiting (fun k -> k x)
let cont f x = reflect (f x)
let capture body = reflect (Waiting (fun k -> reify (fun () -> body (cont k))))
let delimit e = reflect (reify e $ pop)
let run e = match reify e $ fun x -> Value x with Value x -> x | Waiting _ -> failwith "too few delimiters"

let () =
  print_endline (run (fun () ->
      delimit (fun () -> "Alice" ^ delimit (fun () -> " has " ^ capture (fun k1 -> capture (fun k2 -> "A cat" ^ k1 (k2 ".")))))))
