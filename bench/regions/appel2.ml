(* Tofte and Talpin, section 6.2: appel1 with no tail call. *)
let size = int_of_string Sys.argv.(1)
let rec zeros i = if i = 0 then [] else 0 :: zeros (i - 1)

let rec f (n, x) =
  let _z = List.length x in
  let g () = f (n - 1, zeros size) in
  if n = 0 then 0 else g () + 1

let () = Printf.printf "%d\n" (f (size, []))
