(* Tofte and Talpin, Figure 2. Each number has a box of its own, as it has in the paper. *)
type number = { n : int }

let rec fib x =
  if x.n = 0 then { n = 1 }
  else if x.n = 1 then { n = 1 }
  else { n = (fib { n = x.n - 2 }).n + (fib { n = x.n - 1 }).n }

let () = print_int (fib { n = 15 }).n
