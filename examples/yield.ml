let rec fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2)
let yield x = shift0 (fun k -> x :: k ())
let numbers = reset0 (fun () -> List.iter (fun n -> yield (fib n)) [ 3; 4; 5 ]; [])
let () = List.iter print_int numbers
