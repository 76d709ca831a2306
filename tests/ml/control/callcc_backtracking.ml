(* Backtracking with a stack of continuations. *)
let choices = ref []

let fail () =
  match !choices with
  | [] -> failwith "no solution"
  | k :: rest -> choices := rest; throw k false

let rec between lo hi =
  if lo > hi then fail ()
  else if callcc (fun k -> choices := k :: !choices; true) then lo
  else between (lo + 1) hi

let () =
  let a = between 4 15 in
  let b = between a 15 in
  let c = between b 15 in
  if (a * a) + (b * b) = c * c then Printf.printf "%d %d %d\n" a b c else fail ()
