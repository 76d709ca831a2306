let first l = match l with x :: _ -> x (* traps: Match_failure *)
let () = print_int (first [])
