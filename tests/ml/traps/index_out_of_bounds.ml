let last a =
  a.(Array.length a) + 1 (* traps: out of bounds *)

let () = print_int (last [| 1; 2 |])
