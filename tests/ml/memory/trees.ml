(* 200 MB of trees, each dropped after one round. *)
type tree = Leaf | Node of tree * int * tree

let rec make depth label = if depth = 0 then Leaf else Node (make (depth - 1) (label + 1), label, make (depth - 1) 1)
let rec spine = function Leaf -> 0 | Node (l, n, _) -> n + spine l

let () =
  let total = ref 0 in
  for round = 1 to 2100 do
    total := !total + spine (make 12 round)
  done;
  Printf.printf "%d\n" !total
