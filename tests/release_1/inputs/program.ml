type tree = Leaf | Node of tree * int * tree
exception Found of int
let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, y, r) as t -> if x < y then Node (insert x l, y, r) else if x > y then Node (l, y, insert x r) else t
let rec iter f = function Leaf -> () | Node (l, x, r) -> iter f l; f x; iter f r
let say s = print_string s; 1
let () =
  let t = List.fold_left (fun t x -> insert x t) Leaf [5; 2; 8; 2] in
  iter (Printf.printf "%3d|") t;
  (try iter (fun x -> if x > 4 then raise (Found x)) t with Found x -> print_int x);
  print_int (say "a" + say "b");
  Printf.printf " %d %b %s %.2f\n" max_int ([1] == [1]) (String.uppercase_ascii (read_line ())) (sqrt 2.);
  print_int (reset0 (fun () -> 1 + shift0 (fun k -> k (k 10))));
  Array.iteri (fun i s -> if i > 0 then print_endline s) Sys.argv
