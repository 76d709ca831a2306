(* Less usual things that modules, labels and tags allow. *)
module type S = sig
  type t
  type u = A of t | B of { inner : t; mutable count : int }
  exception Bad of t
  val make : int -> t
  val show : t -> string
  module Inner : sig val twice : t -> t * t end
end

module M : S = struct
  type t = int
  type u = A of t | B of { inner : t; mutable count : int }
  exception Bad of t
  let make n = n
  let show = string_of_int
  module Inner = struct let twice x = (x, x) end
end

module Again = struct
  type u = M.u = A of M.t | B of { inner : M.t; mutable count : int }
  exception Worse = M.Bad
end

let () =
  let value = Again.B { inner = M.make 1; count = 0 } in
  (match value with M.B r -> r.count <- r.count + 1 | A _ -> ());
  (match value with B { inner; count } -> Printf.printf "%s %d\n" (M.show inner) count | A _ -> ());
  try raise (Again.Worse (fst (M.Inner.twice (M.make 2)))) with M.Bad x -> print_endline (M.show x)

module Twice (F : functor (X : Set.OrderedType) -> Set.S with type elt = X.t) = F (F (Int))
module Nested = Twice (Set.Make)
module Ints = Set.Make (Int)

let () = Printf.printf "%d\n" (Nested.cardinal (Nested.of_list [ Ints.empty; Ints.singleton 1; Ints.empty ]))

module Sealed : sig
  type key
  val key : int -> key
  module Table (V : sig type t val default : key -> t end) : sig val get : key -> V.t end
end = struct
  type key = int
  let key n = n
  module Table (V : sig type t val default : key -> t end) = struct let get k = V.default (k + 1) end
end

module T = Sealed.Table (struct type t = bool let default k = k = Sealed.key 2 end)

let () = Printf.printf "%b\n" (T.get (Sealed.key 1))

let find (type a) (wanted : a -> bool) (items : a list) =
  let exception Found of a in
  try List.iter (fun x -> if wanted x then raise (Found x)) items; None with Found x -> Some x

let () = Option.iter print_endline (find (fun s -> String.length s = 2) [ "a"; "bc" ])

module Point = struct type t = { x : int; y : int } let origin = { x = 0; y = 0 } end

let shifted ?(dx = 1) ?dy (p : Point.t) = { p with x = p.x + dx; y = p.y + Option.value dy ~default:dx }
let () = List.iter (fun Point.{ x; y } -> Printf.printf "%d,%d " x y) (List.map shifted [ Point.origin; { Point.x = 1; y = 2 } ])

let tags = [ `Zebra; `Apple 2; `Mango; `Apple 1; `Kiwi "k"; `B; `A ]
let name = function `Zebra -> "z" | `Mango -> "m" | `Apple n -> string_of_int n | `Kiwi s -> s | `A -> "a" | `B -> "b"
let () = print_endline (String.concat "" (List.map name (List.sort compare tags)))
let () = print_endline ((function `Apple s -> s | _ -> "") (`Apple "the same tag at another type"))

type node = { label : string; next : unit -> node; visits : int ref }

let rec ring = { label = "ring"; next = (fun () -> ring); visits = ref 0 }
and table = [ ("size", size) ]
and size () = List.length table

let () = incr (ring.next ()).visits; Printf.printf "%s %d %d %d\n" ring.label !(ring.visits) (size ()) __LINE__
let () = at_exit (fun () -> print_endline "last"); Format.printf "not flushed "

let rec doubled = List.map (fun twice -> twice * 2) [ 1; 2 ]
and twice () = doubled @ doubled

let () = Format.printf "%d " (List.length (twice ()))
