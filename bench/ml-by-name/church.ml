(* Church numerals: ml/church.ml with every polymorphic definition bound by name, as in Leroy's experiment. *)

let%name zero = fun _f -> fun x -> x
let%name succ n = fun f -> let g = n f in fun x -> f (g x)
let%name add m n = fun f -> let g = m f in let h = n f in fun x -> g (h x)
let%name mul m n = fun f -> m (n f)
let%name pow m n = n m

let%name of_int =
  let rec of_int k = if k = 0 then zero else succ (of_int (k - 1)) in
  of_int

(* Counts in steps of [step]. *)
let%name to_int n step = n (fun x -> x + step) 0

let () =
  let sum = ref 0 in
  for i = 1 to 120000 do
    let a = of_int (10 + i mod 7) in
    let b = of_int (5 + i mod 5) in
    let c = pow (of_int 3) (of_int (2 + i mod 3)) in
    sum := !sum + to_int (add (mul a b) (mul c b)) (1 + i mod 4)
  done;
  print_int !sum;
  print_newline ()
