let twice f x = f (f x)
let () = print_int (twice succ 1)
