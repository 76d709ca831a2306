type t = char

external code : char -> int = "%identity"
external unsafe_chr : int -> char = "%identity"
let chr code = if code < 0 || code > 255 then invalid_arg "Char.chr" else unsafe_chr code
let lowercase_ascii c = match c with 'A' .. 'Z' -> unsafe_chr (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> unsafe_chr (code c - 32) | _ -> c
let equal (a : char) b = a = b
let compare a b = code a - code b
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
