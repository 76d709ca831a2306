(* Materzok and Biernacki, section 1.2: the second shift0 reaches past the first delimiter. *)
let () =
  print_endline
    (reset0 (fun () ->
         "Alice" ^ reset0 (fun () -> " has " ^ shift0 (fun k1 -> shift0 (fun k2 -> "A cat" ^ k1 (k2 "."))))))
