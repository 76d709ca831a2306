type t = char

external code : char -> int = "%identity"
external unsafe_chr : int -> char = "%identity"
let chr code = if code < 0 || code > 255 then invalid_arg "Char.chr" else unsafe_chr code
let lowercase_ascii c = match c with 'A' .. 'Z' -> unsafe_chr (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> unsafe_chr (code c - 32) | _ -> c

(* These two know the accented letters of Latin-1 too. The gaps are the signs for multiplying and dividing. *)
let lowercase c = match c with '\192' .. '\214' | '\216' .. '\222' -> unsafe_chr (code c + 32) | _ -> lowercase_ascii c
let uppercase c = match c with '\224' .. '\246' | '\248' .. '\254' -> unsafe_chr (code c - 32) | _ -> uppercase_ascii c

let equal (a : char) b = a = b
let compare a b = code a - code b
let hash (c : char) = Hashtbl.hash c
let seeded_hash seed (c : char) = Hashtbl.seeded_hash seed c
let is_space = function ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false

let escaped = function
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' as c -> String.make 1 c
  | c -> Printf.sprintf "\\%03d" (code c)
