(* Comparisons stop at parts that are shared, so a tree of 2^60 leaves is compared at once. *)
type 'a tree = Leaf of 'a | Node of 'a tree * 'a tree

let rec doubled n t = if n = 0 then t else doubled (n - 1) (Node (t, t))
let show b = print_string (if b then "T" else "F")

let () =
  let t = doubled 60 (Leaf 1) in
  show (t == t);
  show (Node (t, Leaf 1) = Node (t, Leaf 1));
  show (Node (t, Leaf 1) = Node (t, Leaf 2));
  show (Node (t, Leaf 1) < Node (t, Leaf 2));
  let floats = doubled 60 (Leaf nan) in
  show (compare floats floats = 0);
  let functions = doubled 60 (Leaf succ) in
  show (functions == functions);
  let cells = doubled 60 (Leaf (ref nan)) in
  show (cells == cells);
  print_newline ()

(* They do not stop where a value may differ from itself, or raise. *)
let () =
  let floats = doubled 2 (Leaf [ nan ]) in
  show (floats = floats);
  show (floats <= floats);
  let functions = doubled 2 (Leaf [ succ ]) in
  show (try compare functions functions = 0 with Invalid_argument _ -> false);
  show (try functions = functions with Invalid_argument _ -> false);
  show (floats == floats);
  print_newline ()
