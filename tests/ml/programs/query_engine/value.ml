type number = [ `Int of int | `Real of float ]
type t = [ number | `Text of string | `Null ]

let to_float = function `Int n -> float n | `Real x -> x
let rank = function `Null -> 0 | #number -> 1 | `Text _ -> 2

let compare (a : t) (b : t) =
  match (a, b) with
  | (#number as a), (#number as b) -> Float.compare (to_float a) (to_float b)
  | `Text a, `Text b -> String.compare a b
  | _ -> compare (rank a) (rank b)

let of_string s =
  match (int_of_string_opt s, float_of_string_opt s) with
  | Some n, _ -> `Int n
  | _, Some x -> `Real x
  | _ -> if s = "" then `Null else `Text s

let to_string ?(null = "NULL") = function
  | `Null -> null | `Text s -> s | `Int n -> string_of_int n | `Real x -> Printf.sprintf "%.2f" x
