(* Tofte and Talpin, section 6.2: Ackermann's function of (3, n), on pairs. *)
let rec acker (m, n) = if m = 0 then n + 1 else if n = 0 then acker (m - 1, 1) else acker (m - 1, acker (m, n - 1))
let () = Printf.printf "%d\n" (acker (3, int_of_string Sys.argv.(1)))
