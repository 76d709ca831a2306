(* Every array function, at several element types. *)
let show name a =
  print_string name;
  Array.iter (Printf.printf " %d") a;
  print_newline ()

let swap a i j =
  let t = Array.get a i in
  Array.set a i a.(j);
  a.(j) <- t

let () =
  let a = Array.init 6 (fun i -> (i * 5) mod 7) in
  let b = Array.copy a in
  Array.sort compare b;
  show "init" a;
  show "sorted" b;
  show "append" (Array.append a [| -1; -2 |]);
  show "empty" (Array.append [||] (Array.sub a 6 0));
  show "sub" (Array.sub a 2 3);
  Array.blit b 0 b 1 4;
  show "blit up" b;
  Array.blit b 2 b 0 4;
  show "blit down" b;
  Array.fill b 1 2 9;
  show "fill" b;
  show "mapi" (Array.mapi (fun i x -> i * x) a);
  show "lengths" (Array.map String.length (Array.of_list [ "a"; ""; "abc" ]));
  show "of nothing" (Array.map succ (Array.of_list []));
  Printf.printf "%d %s\n" (Array.fold_left ( + ) 0 a) (Array.fold_right (fun x s -> s ^ string_of_int x) a "");
  let words = [| "pear"; "fig"; "apple"; "date" |] in
  Array.sort (fun x y -> compare y x) words;
  swap words 0 3;
  Array.iteri (fun i w -> Printf.printf "%d.%s " i w) words;
  let xs = [| 2.5; -1.; 0.25 |] in
  Array.sort compare xs;
  swap xs 0 1;
  print_endline (String.concat " " (Array.to_list (Array.map string_of_float xs)));
  let grid = Array.make_matrix 2 3 0 and shared = Array.make 2 (Array.make 3 0) in
  grid.(0).(1) <- 5;
  shared.(0).(1) <- 5;
  Array.iter (show "grid") grid;
  Array.iter (show "shared") shared;
  let size = function [||] -> "none" | [| _ |] -> "one" | [| x; y |] when x = y -> "twins" | _ -> "many" in
  print_endline (String.concat " " [ size [||]; size [| 'a' |]; size [| "x"; "x" |]; size xs ]);
  Printf.printf "%d %b %b\n" (Array.length grid) (a = Array.copy a) (a == Array.copy a)
