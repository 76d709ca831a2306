(* Tofte and Talpin, section 6.2: 1 + ... + n, with no tail call. *)
let rec sum n = if n = 0 then 0 else n + sum (n - 1)
let () = Printf.printf "%d\n" (sum (int_of_string Sys.argv.(1)))
