(* Tofte and Talpin, section 6.2: 1 + ... + n, by a loop that replaces a pair each round. *)
let rec sumit p =
  let acc, n = p in
  if n = 0 then p else sumit (acc + n, n - 1)

let () = Printf.printf "%d\n" (fst (sumit (0, int_of_string Sys.argv.(1))))
