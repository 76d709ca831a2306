(* Generalised values, local polymorphic functions and weak variables. *)
let id x = x
let empty = []
let nothing = None
let both = (id, fun x -> [ x ])
let twice f x = f (f x)
let flip f a b = f b a
let curry f a b = f (a, b)
let uncurry f (a, b) = f a b
let s f g x = f x (g x)
let k x _ = x
let first_of, wrap = both
let pending = ref []
let map_later = List.map id

type 'a ops = { zero : 'a; plus : 'a -> 'a -> 'a }

let list_ops = { zero = []; plus = (fun a b -> a @ b) }
let total ops = List.fold_left ops.plus ops.zero

let rec even_length = function [] -> true | _ :: rest -> odd_length rest
and odd_length = function [] -> false | _ :: rest -> even_length rest

let tag_all tag =
  let with_tag v = (tag, v) in
  (with_tag 1, with_tag "s", with_tag [ 2.5 ])

let () =
  Printf.printf "%d %s %.1f\n" (id 1) (id "one") (id id 1.);
  Printf.printf "%d %d\n" (List.length (1 :: empty)) (List.length ("a" :: "b" :: empty));
  Printf.printf "%b %b\n" (nothing = Some 1) (nothing <> Some "x");
  Printf.printf "%d %s\n" (twice twice succ 0) (twice (twice (flip ( ^ ) "!")) "hey");
  Printf.printf "%d %c\n" (uncurry (curry fst) (4, "x")) (s k k 'i');
  Printf.printf "%s %d\n" (first_of (List.hd (wrap "w"))) (List.hd (wrap (first_of 2)));
  Printf.printf "%d %s\n" (List.length (total list_ops [ [ 1 ]; [ 2; 3 ] ])) (List.hd (total list_ops [ []; [ "z" ] ]));
  Printf.printf "%.1f\n" (total { zero = 0.; plus = ( +. ) } [ 1.; 2.5 ]);
  Printf.printf "%b %b\n" (even_length [ 1; 2 ]) (odd_length [ "a"; "b" ]);
  let (t, n), (_, text), (_, fl) = tag_all 't' in
  Printf.printf "%c %d %s %.1f\n" t n text (List.hd fl);
  pending := [ "settled" ];
  List.iter print_endline (map_later !pending)
