(* Tofte and Talpin, section 6.2: naive Fibonacci. *)
let rec fib n = if n < 2 then 1 else fib (n - 2) + fib (n - 1)
let () = Printf.printf "%d\n" (fib (int_of_string Sys.argv.(1)))
