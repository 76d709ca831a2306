(* Keeps a tree of as many bytes as its argument says, and replaces a random subtree of up to 31 nodes once for every four nodes. *)
type tree = Leaf | Node of node
and node = { mutable left : tree; mutable right : tree; value : int }

let rec build size value =
  if size = 0 then Leaf
  else
    let left = build ((size - 1) / 2) value in
    Node { left; right = build (size / 2) value; value }

let rec replace tree size path value =
  match tree with
  | Leaf -> ()
  | Node node ->
    let goes_left = path land 1 = 0 in
    let part = if goes_left then (size - 1) / 2 else size / 2 in
    if part > 31 then replace (if goes_left then node.left else node.right) part (path lsr 1) value
    else if goes_left then node.left <- build part value
    else node.right <- build part value

let rec sum = function Leaf -> 0 | Node node -> sum node.left + node.value + sum node.right

let () =
  let nodes = int_of_string Sys.argv.(1) / 32 in
  let tree = build nodes 0 in
  let seed = ref 1 in
  for round = 1 to nodes / 4 do
    seed := !seed * 48271 mod 2147483647;
    replace tree nodes !seed round
  done;
  print_int (sum tree)
