(* Recursion 100,000 calls deep, far beyond what a processor's predictor of returns holds. *)

let rec build n = if n = 0 then [] else n :: build (n - 1)

let rec alternate = function
  | [] -> 0
  | x :: rest -> if x land 1 = 0 then x + alternate rest else x - alternate rest

let rec fold_right f l last = match l with [] -> last | x :: rest -> f x (fold_right f rest last)

let () =
  let sum = ref 0 in
  for round = 1 to 100 do
    let l = build (100000 - round) in
    sum := fold_right (fun x h -> (x + h) land 0xffffff) l (!sum + alternate l)
  done;
  print_int !sum;
  print_newline ()
