(* What `seck cps` must declare or rename: types that a signature repeats, and primitives that reach a functor. *)
module Shape : sig
  type point = private { x : int; y : int }
  type t = Dot of point | Gap
  val dot : int -> t
end = struct
  type point = { x : int; y : int }
  type t = Dot of point | Gap
  let dot n = Dot { x = n; y = 2 * n }
end

module Sum (N : sig type t val add : t -> t -> t val of_int : int -> t val to_int : t -> int end) = struct
  let both a b = N.to_int (N.add (N.of_int a) (N.of_int b))
end

module Floats = Sum (Float)
module Longs = Sum (Int64)

let size = function Shape.Dot { x; y } -> Floats.both x y + Longs.both x y | Gap -> 0
let () = print_int (reset0 (fun () -> size (shift0 (fun k -> k (Shape.dot 1) + k Shape.Gap))))

(* A lazy value that captures, beside one that remembers its exception. *)
let chosen = lazy (shift0 (fun k -> k 1 + k 2))
let failing : int Lazy.t = lazy (print_string " once "; raise Exit)
let attempt () = try Lazy.force failing with Exit -> 10
let () = print_int (reset0 (fun () -> attempt () + attempt () + Lazy.force chosen))

(* A copy of library code looks inside a type that is abstract in OCaml. *)
module Table = Hashtbl.Make (struct type t = int let equal = ( = ) let hash n = n end)
let () =
  let table = Table.create 1 in
  Table.add table 7 8;
  List.iter print_int (reset0 (fun () -> Table.iter (fun a b -> shift0 (fun k -> a :: b :: k ())) table; []))
