(* Two tree walks, suspended and resumed in turn. *)
type 'a tree = Leaf of 'a | Node of 'a tree * 'a tree
type 'a walk = End | Next of 'a * (unit -> 'a walk)

let start tree =
  let rec go = function Leaf x -> shift0 (fun k -> Next (x, k)) | Node (l, r) -> go l; go r in
  reset0 (fun () -> go tree; End)

let rec same a b =
  match (a, b) with
  | End, End -> true
  | Next (x, ka), Next (y, kb) -> x = y && same (ka ()) (kb ())
  | _ -> false

let () =
  let left = Node (Node (Leaf "a", Leaf "b"), Leaf "c") and right = Node (Leaf "a", Node (Leaf "b", Leaf "c")) in
  Printf.printf "%b %b\n" (same (start left) (start right)) (same (start left) (start (Node (right, Leaf "d"))))
