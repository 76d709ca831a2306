(* Tail calls to self, to a partner and to an unknown function, beside short-lived data. *)
let rec ping n total = if n = 0 then total else pong (n - 1) (total + List.length [ n; total ])
and pong n total = if n = 0 then total else ping (n - 1) (total + String.length (string_of_bool (n > 9) ^ "."))

let states = Array.make 2 (fun n -> n)

let () =
  states.(0) <- (fun n -> if n >= 1_500_000 then n else states.(1) (n + 1));
  states.(1) <- (fun n -> states.(0) (n + 1));
  Printf.printf "%d %d\n" (ping 1_000_000 0) (states.(0) 0)
