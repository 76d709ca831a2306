(* N-queens by multi-shot shift/reset: each choice resumes its continuation n times. *)

(* Returns each of 0 .. n-1 in turn and sums the answers. *)
let choose n =
  shift (fun k ->
      let rec loop i sum = if i = n then sum else loop (i + 1) (sum + k i) in
      loop 0 0)

(* Drops the continuation: this branch has no solutions. *)
let fail () = shift (fun _ -> 0)

let rec safe (col : int) dist placed =
  match placed with
  | [] -> true
  | q :: rest -> q <> col && q <> col + dist && q <> col - dist && safe col (dist + 1) rest

let rec place n row placed =
  if row = n then 1
  else
    let col = choose n in
    if safe col 1 placed then place n (row + 1) (col :: placed) else fail ()

let () =
  print_int (reset (fun () -> place 11 0 []));
  print_newline ()
