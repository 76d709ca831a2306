let rec sum (n, total) = if n = 0 then total else sum (n - 1, total + n)
let () = print_int (sum (10, 0))
