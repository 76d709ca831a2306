(* Calls of the host: each round prints nothing. *)

let () =
  let sum = ref 0 in
  for i = 1 to 2000000 do
    print_string "";
    sum := !sum + i
  done;
  print_int !sum;
  print_newline ()
