type t = A [@warning "-1"] | B of (int [@warning "-1"]) * int [@warning "-1"] [@@warning "-1"]
type r = { x : int [@warning "-1"]; y : int; [@warning "-1"] }
exception E of int [@warning "-1"]
let f = function (A [@warning "-1"]) -> 0 | B (a, b) -> a + b
(* {id| *) "|id} *)
let () = print_int (f (B (1, 2)) + { x = 1; y = 2 }.y)
