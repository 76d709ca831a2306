(* The program that docs/architecture.md follows through every pass. *)

let rec upto n = if n = 0 then [] else n :: upto (n - 1)
let rec sum (total, items) = match items with [] -> total | x :: rest -> sum (total + x, rest)
let double x = 2 * x
let[@export] twice_triangle n = double (sum (0, upto n))
