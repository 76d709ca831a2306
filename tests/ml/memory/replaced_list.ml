(* A loop whose state, a list, is rebuilt from the last each round: 40 MB in all. *)
let rec step = function [] -> [] | x :: rest -> ((x * 3) mod 1009) :: step rest
let rec evolve rounds state = if rounds = 0 then state else evolve (rounds - 1) (step state)
let () = Printf.printf "%d\n" (List.fold_left ( + ) 0 (evolve 2500 (List.init 1000 succ)))
