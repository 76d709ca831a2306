(* Short-lived values that share the nodes of long-lived ones: a tree, a list, and an interpreter's environment. *)

type tree = Leaf | Node of tree * int * tree

let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, y, right) when x < y -> Node (insert x left, y, right)
  | Node (left, y, right) -> Node (left, y, insert x right)

let rec rightmost = function Leaf -> 0 | Node (_, x, Leaf) -> x | Node (_, _, right) -> rightmost right
let spine = List.fold_left (fun tree x -> insert x tree) Leaf (List.init 200 succ)

let () =
  let sum = ref 0 in
  for i = 1 to 5000 do
    sum := !sum + rightmost (insert i spine)
  done;
  Printf.printf "%d\n" !sum

let words = List.init 300 string_of_int

let rec search depth path =
  if depth = 0 then String.length (List.hd path)
  else search (depth - 1) (List.rev_append words path) + search (depth - 1) (string_of_int depth :: path)

let () = Printf.printf "%d\n" (search 12 [ "root" ])
