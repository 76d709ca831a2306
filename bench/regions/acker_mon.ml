(* Tofte and Talpin, section 6.2: acker, made monomorphic in regions by the same means as appel3. *)
let rec acker ((m, n) as pair) =
  if m = 0 then n + 1
  else if n = 0 then acker (if true then (m - 1, 1) else pair)
  else acker (if true then (m - 1, acker (if true then (m, n - 1) else pair)) else pair)

let () = Printf.printf "%d\n" (acker (3, int_of_string Sys.argv.(1)))
