(* [=], [compare] and their relatives at many types, directly and through polymorphic functions. *)
type shape = Circle of float | Dot | Box of int * int | Blank | Group of shape list
type person = { name : string; age : int; mutable tags : string list }
type 'a rose = Rose of 'a * 'a rose list

let relate a b =
  let mark holds text = if holds then text else "" in
  Printf.printf "%2d %s\n" (compare a b)
    (mark (a = b) "eq " ^ mark (a <> b) "ne " ^ mark (a < b) "lt " ^ mark (a <= b) "le " ^ mark (a > b) "gt "
    ^ mark (a >= b) "ge")

let largest first rest = List.fold_left max first rest
let in_lists a b = relate [ (a, 0) ] [ (b, 0) ]

let rec name = function
  | Circle r -> "circle" ^ string_of_float r
  | Dot -> "dot"
  | Box (w, h) -> Printf.sprintf "box%dx%d" w h
  | Blank -> "blank"
  | Group l -> "(" ^ String.concat " " (List.map name l) ^ ")"

let () =
  relate () ();
  relate false true;
  relate 'z' 'a';
  relate (-5) 500;
  relate "abc" "abd";
  relate "ab" "abc";
  relate "b" "abc";
  relate "\200" "a";
  relate (1, "b", 2.) (1, "b", 1.);
  relate [] [ 0 ];
  relate [ 2 ] [ 1; 5 ];
  relate [| 2 |] [| 1; 5 |];
  relate None (Some 0);
  relate (Some None) (Some (Some 1));
  relate (Ok 9) (Error "e");
  relate (ref 3) (ref 3);
  relate [ nan ] [ nan ];
  relate { name = "A"; age = 30; tags = [] } { name = "A"; age = 4; tags = [ "x" ] };
  relate (Rose (1, [ Rose (2, []) ])) (Rose (1, [ Rose (2, [ Rose (0, []) ]) ]));
  in_lists "x" "y";
  in_lists (Some 1.5) (Some 1.5);
  [ Group [ Dot ]; Box (2, 1); Blank; Circle 2.; Group []; Box (1, 9); Dot; Circle (-1.) ]
  |> List.sort compare |> List.map name |> String.concat " " |> print_endline;
  print_endline (largest "" [ "pear"; "plum"; "fig" ] ^ " " ^ name (largest Dot [ Blank; Circle 0. ]));
  let a = ref 0 and b = ref 0 and l = List.init 3 succ in
  let alias = a in
  Printf.printf "%b %b %b %b %b %b\n" (a == alias) (a == b) (a != b) (l == l) (3 == 3) (Dot != Blank);
  let long n last = List.init 5000 (fun i -> if i = n then last else i) in
  relate (long 4999 1) (long 4999 2)
