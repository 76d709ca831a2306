(* 200 MB of trees, each dropped after one round. Wide nodes keep the test short. *)
type tree = Leaf | Node of tree * tree * int * int * int * int * int * int * int * int * int * int

let rec make depth n =
  if depth = 0 then Leaf else Node (make (depth - 1) (n + 1), make (depth - 1) 1, n, n, n, n, n, n, n, n, n, n)

let rec spine = function Leaf -> 0 | Node (left, _, n, _, _, _, _, _, _, _, _, _) -> n + spine left

let () =
  let total = ref 0 in
  for round = 1 to 520 do
    total := !total + spine (make 12 round)
  done;
  Printf.printf "%d\n" !total
