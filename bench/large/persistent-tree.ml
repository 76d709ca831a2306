(* Keeps a balanced tree of as many bytes as its argument says, and copies the path to a random node once for every two nodes. *)
type tree = Leaf | Node of tree * int * int * tree

let rec build low high =
  if low >= high then Leaf
  else
    let middle = (low + high) / 2 in
    let left = build low middle in
    Node (left, middle, 0, build (middle + 1) high)

let rec update key value = function
  | Leaf -> Leaf
  | Node (left, k, v, right) ->
    if key < k then Node (update key value left, k, v, right)
    else if key > k then Node (left, k, v, update key value right)
    else Node (left, k, value, right)

let rec sum = function Leaf -> 0 | Node (left, _, v, right) -> sum left + v + sum right

let () =
  let nodes = int_of_string Sys.argv.(1) / 32 in
  let tree = ref (build 0 nodes) in
  let seed = ref 1 in
  for round = 1 to nodes / 2 do
    seed := !seed * 48271 mod 2147483647;
    tree := update (!seed mod nodes) round !tree
  done;
  print_int (sum !tree)
