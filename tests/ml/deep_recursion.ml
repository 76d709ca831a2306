(* Recursion 20,000 deep, and tail calls of every kind that run much longer. *)
let rec upto a b = if a > b then [] else a :: upto (a + 1) b
let rec sum = function [] -> 0 | x :: rest -> x + sum rest
let rec is_even n = n = 0 || is_odd (n - 1)
and is_odd n = n <> 0 && is_even (n - 1)

let rec count_cps n k = if n = 0 then k 0 else count_cps (n - 1) (fun r -> k (r + 1))
let rec rotate n a b c = if n = 0 then (100 * a) + (10 * b) + c else rotate (n - 1) b c a
let rec unwind n = if n = 0 then raise Exit else try 1 + unwind (n - 1) with Not_found -> 0

let () =
  let l = upto 1 20000 in
  Printf.printf "%d\n" (sum (List.map succ l));
  Printf.printf "%d\n" (List.fold_right ( + ) (l @ [ 1 ]) 0);
  Printf.printf "%b %d\n" (is_even 50001) (count_cps 20000 (fun r -> r));
  Printf.printf "%d\n" (rotate 50000 1 2 3);
  print_endline (try string_of_int (unwind 20000) with Exit -> "unwound")
