(* A binding by name captures again at each use. *)
let () =
  reset (fun () -> let%name digit = shift (fun k -> k 1 @ k 2) in [ (10 * digit) + digit ])
  |> List.iter (Printf.printf "%d\n")
