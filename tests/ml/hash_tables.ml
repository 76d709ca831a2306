(* Tables with shadowed bindings, structured keys, growth and memoised recursion. *)
type key = Name of string | At of int * int | Origin

let memoize f =
  let cache = Hashtbl.create 4 in
  let rec call x =
    match Hashtbl.find_opt cache x with
    | Some y -> y
    | None ->
      let y = f call x in
      Hashtbl.add cache x y;
      y
  in
  call

let paths = memoize (fun paths (r, c) -> if r = 0 || c = 0 then 1 else paths (r - 1, c) + paths (r, c - 1))
let spell = memoize (fun spell l -> match l with [] -> "." | x :: rest -> string_of_int x ^ spell rest)

let () =
  let scope = Hashtbl.create 8 in
  let look k = print_endline (try Hashtbl.find scope k with Not_found -> "unbound") in
  Hashtbl.add scope "x" "outer";
  Hashtbl.add scope "x" "inner";
  look "x";
  Hashtbl.replace scope "x" "changed";
  Printf.printf "%d\n" (Hashtbl.length scope);
  for i = 1 to 100 do Hashtbl.replace scope ("v" ^ string_of_int (i mod 60)) (string_of_int i) done;
  look "x";
  look "v7";
  for _ = 1 to 3 do
    Hashtbl.remove scope "x";
    look "x"
  done;
  Printf.printf "%d\n" (Hashtbl.length scope);
  let places = Hashtbl.create 0 in
  List.iteri (fun i k -> Hashtbl.replace places k (float i)) [ Name "home"; At (1, 2); Origin; At (1, 2) ];
  List.iter
    (fun k -> Printf.printf "%b " (Hashtbl.mem places k))
    [ Name ("ho" ^ "me"); At (2, 1); Origin; Name "" ];
  print_float (Hashtbl.find places (At (1, 2)));
  let by_float = Hashtbl.create 2 in
  Hashtbl.add by_float 0.5 'h';
  Hashtbl.add by_float 0. 'z';
  Printf.printf " %c%c\n" (Hashtbl.find by_float (1. /. 2.)) (Hashtbl.find by_float (-0.));
  Printf.printf "%d %s %s\n" (paths (12, 12)) (spell [ 1; 2; 3 ]) (spell [ 0; 2; 3 ])
