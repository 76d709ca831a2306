exception Overdrawn of int

let withdraw balance amount =
  if amount > balance then raise (Overdrawn (amount - balance)); (* traps: Overdrawn *)
  balance - amount

let () = print_int (List.fold_left withdraw 10 [ 4; 9 ])
