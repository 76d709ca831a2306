type t = bool

external to_int : bool -> int = "%int_of_bool"
external not : bool -> bool = "%not"
let ( && ) a b = if a then b else false
let ( || ) a b = if a then true else b
let equal (a : bool) b = a = b
let compare (a : bool) b = compare a b
let hash (truth : bool) = Hashtbl.hash truth
let to_float truth = if truth then 1. else 0.
let to_string truth = string_of_bool truth
