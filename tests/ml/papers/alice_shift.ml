(* Materzok and Biernacki, section 1.1: one context, resumed twice. *)
let () =
  print_endline
    ("Alice " ^ reset (fun () -> "has " ^ shift (fun k -> k "a dog " ^ "and the dog " ^ k "a cat.")))
