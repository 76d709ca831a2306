(* Tofte and Talpin, section 6.2: appel1 as a direct loop, with every argument forced into the same regions. *)
let size = int_of_string Sys.argv.(1)
let rec zeros i = if i = 0 then [] else 0 :: zeros (i - 1)

let rec f ((n, x) as nx) =
  let _z = List.length x in
  if n = 0 then 0 else f (if true then (n - 1, zeros size) else nx)

let () = Printf.printf "%d\n" (f (size, []))
