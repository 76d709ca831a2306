let rec loop n = if n > 9 then n else let text = string_of_int n in let size = String.length text in loop (n + size + size)
let () = print_int (loop 0)
