(* The control operators are ordinary functions, and their names can be reused. *)
let capture = shift0
let delimit = reset0

let () =
  Printf.printf "%d\n" (delimit (fun () -> 1 + capture (fun k -> k (k 1))));
  Printf.printf "%d\n" (reset0 @@ fun () -> 2 * (shift0 @@ fun k -> k 3));
  let shift = 4 and reset counter = counter := 0 in
  let counter = ref 9 in
  reset counter;
  Printf.printf "%d\n" (!counter + (1 lsl shift))
