open Geometry

type t

val make : ?ambient:float -> light:Vec.t -> Shape.t list -> t
val trace : t -> Shape.ray -> [ `Sky | `Shadow of float | `Lit of float ]
val rays : unit -> int [@@ocaml.deprecated "for tests only"]
