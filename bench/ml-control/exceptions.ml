(* Exceptions: a search that leaves a recursion early, and a handler that passes on what it does not know. *)

exception Found of int
exception Exhausted

let rec search wanted depth =
  if depth = 0 then raise Exhausted
  else if depth = wanted then raise (Found depth)
  else 1 + search wanted (depth - 1)

let attempt wanted = try search wanted 4 with Found depth -> depth

let () =
  let sum = ref 0 in
  for i = 1 to 6000000 do
    sum := !sum + try attempt (i mod 6) with Exhausted -> 7
  done;
  print_int !sum;
  print_newline ()
