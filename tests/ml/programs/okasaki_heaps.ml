(* Heaps from "Purely Functional Data Structures", and a functor that improves any heap functor. *)
module type ORDERED = sig
  type t
  val leq : t -> t -> bool
end

module type HEAP = sig
  module Elem : ORDERED
  type heap
  exception Empty
  val empty : heap
  val insert : Elem.t -> heap -> heap
  val pop : heap -> Elem.t * heap
end

module type MAKE_HEAP = functor (E : ORDERED) -> HEAP with module Elem = E

module Leftist : MAKE_HEAP = functor (E : ORDERED) -> struct
  module Elem = E
  type heap = E | T of int * E.t * heap * heap
  exception Empty

  let empty = E
  let rank = function E -> 0 | T (r, _, _, _) -> r
  let node x a b = if rank a >= rank b then T (rank b + 1, x, a, b) else T (rank a + 1, x, b, a)

  let rec merge h k = match h, k with
    | E, h | h, E -> h
    | T (_, x, a, b), T (_, y, c, d) -> if E.leq x y then node x a (merge b k) else node y c (merge h d)

  let insert x = merge (T (1, x, E, E))
  let pop = function E -> raise Empty | T (_, x, a, b) -> (x, merge a b)
end

module LazyPairing (Element : ORDERED) : HEAP with module Elem = Element = struct
  module Elem = Element
  type heap = E | T of Elem.t * heap * heap lazy_t
  exception Empty

  let empty = E

  let rec merge a b = match a, b with
    | E, h | h, E -> h
    | T (x, _, _), T (y, _, _) -> if Elem.leq x y then link a b else link b a

  and link h a = match h with
    | T (x, E, m) -> T (x, a, m)
    | T (x, b, m) -> T (x, E, lazy (merge (merge a b) (Lazy.force m)))
    | E -> assert false

  let insert x = merge (T (x, E, lazy E))
  let pop = function E -> raise Empty | T (x, a, lazy b) -> (x, merge a b)
end

module ExplicitMin (Make : MAKE_HEAP) (E : ORDERED) : HEAP with module Elem = E = struct
  module H = Make (E)
  module Elem = E
  type heap = (E.t * H.heap) option
  exception Empty = H.Empty

  let empty = None

  let insert x = function
    | None -> Some (x, H.empty)
    | Some (y, h) -> if E.leq x y then Some (x, H.insert y h) else Some (y, H.insert x h)

  let pop = function None -> raise Empty | Some (x, h) -> (x, try Some (H.pop h) with Empty -> None)
end

module Bench (Make : MAKE_HEAP) (Name : sig val it : string end) = struct
  let sort (type a) ~(leq : a -> a -> bool) (items : a list) =
    let module H = Make (struct type t = a let leq = leq end) in
    let rec drain h = match H.pop h with x, h -> x :: drain h | exception H.Empty -> [] in
    drain (List.fold_right H.insert items H.empty)

  let () =
    let count = ref 0 in
    let sorted = sort (List.init 60 (fun i -> i * 37 mod 61)) ~leq:(fun a b -> incr count; a <= b) in
    Printf.printf "%-14s %b in %d comparisons; " Name.it (sorted = List.sort compare sorted) !count;
    print_endline (String.concat " " (sort ~leq:( >= ) [ "pear"; "fig"; "quince"; "apple" ]))
end

module A = Bench (Leftist) (struct let it = "leftist" end)
module B = Bench (LazyPairing) (struct let it = "lazy pairing" end)
module C = Bench (ExplicitMin (Leftist)) (struct let it = "explicit min" end)
