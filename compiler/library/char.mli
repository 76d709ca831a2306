type t = char

val code : char -> int
val chr : int -> char
val escaped : char -> string
val lowercase_ascii : char -> char
val uppercase_ascii : char -> char
val compare : t -> t -> int
val equal : t -> t -> bool
val seeded_hash : int -> t -> int [@@since "5.1"]
val hash : t -> int [@@since "5.1"]
val unsafe_chr : int -> char
val lowercase : char -> char
val uppercase : char -> char
