type t = bool

external to_int : bool -> int = "%int_of_bool"
let equal (a : bool) b = a = b
let compare (a : bool) b = compare a b
let to_string truth = string_of_bool truth
