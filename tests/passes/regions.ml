let rec loop text n = if n = 0 then String.length text else loop (text ^ "a") (n - 1)
let () = print_int (loop "" 9)
