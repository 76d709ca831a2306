(* Tofte and Talpin, section 6.2: 1 + ... + n, by folding over a list. *)
let rec foldr f init = function [] -> init | x :: rest -> f (x, foldr f init rest)
let rec upto (i, n) = if i > n then [] else i :: upto (i + 1, n)
let () = Printf.printf "%d\n" (foldr (fun (a, b) -> a + b) 0 (upto (1, int_of_string Sys.argv.(1))))
