(* A tree walk that yields every leaf to a summing consumer: one-shot control transfer. *)

type tree = Leaf of int | Node of tree * tree

let rec make depth label =
  if depth = 0 then Leaf label else Node (make (depth - 1) (2 * label), make (depth - 1) ((2 * label) + 1))

(* Each leaf suspends the walk; the consumer runs outside the delimiter, then resumes it. *)
let iterate consume tree =
  let rec walk = function
    | Leaf value -> shift0 (fun k -> consume value; k ())
    | Node (left, right) ->
      walk left;
      walk right
  in
  reset0 (fun () -> walk tree)

let () =
  let tree = make 16 1 in
  let sum = ref 0 in
  for _ = 1 to 64 do
    iterate (fun value -> sum := !sum + value) tree
  done;
  print_int !sum;
  print_newline ()
