(* Materzok and Biernacki, sections 1.1 and 3.1: a changed answer type, and a term that needs subtyping. *)
let twice_under x = shift0 (fun f -> f (reset0 (fun () -> f x)))

let () =
  print_endline (string_of_bool (reset (fun () -> 1 + shift (fun _ -> true))));
  print_endline (string_of_int (reset0 (fun () -> 10 * twice_under 3)))
