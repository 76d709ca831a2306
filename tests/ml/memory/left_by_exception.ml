(* 300 MB of lists, arrays and strings, in scopes that are only ever left by an exception. *)
exception Found of int

let rec search depth round =
  let row = Array.make 2000 round and label = String.make 200 'x' ^ string_of_int round in
  let cells = List.init 50 (fun i -> (i, row)) in
  if depth = 0 then raise (Found (row.(7) + String.length label))
  else search (depth - 1) round + List.length cells + String.length label

let () =
  let total = ref 0 in
  for round = 1 to 4000 do
    try total := search 4 round with Found n -> total := !total + n
  done;
  Printf.printf "%d\n" !total
