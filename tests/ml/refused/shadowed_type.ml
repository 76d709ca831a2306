type t = A of int
let old = A 1
type t = A of string
let text (A s) = s
let () = print_string (text old) (* refused: type *)
