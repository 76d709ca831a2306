(* Hands the host ever longer strings, each of which it must copy. *)
let () =
  let step = int_of_string Sys.argv.(1) / 32 in
  for n = 1 to 32 do print_string (String.make (n * step) 'x') done
