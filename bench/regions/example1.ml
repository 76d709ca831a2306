(* Tofte and Talpin, Example 1. Each number has a box of its own, as it has in the paper. *)
type number = { n : int }

let result = (let x = ({ n = 2 }, { n = 3 }) in fun y -> (match x with first, _ -> (first, y))) { n = 5 }
let () = match result with a, b -> print_int a.n; print_int b.n
