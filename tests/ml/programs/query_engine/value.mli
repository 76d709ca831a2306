(** What a cell can hold. *)

type number = [ `Int of int | `Real of float ]
type t = [ number | `Text of string | `Null ]

val compare : t -> t -> int
val to_float : [< number ] -> float
val of_string : string -> [> t ]
val to_string : ?null:string -> t -> string
