(* Private state, section 4.2: Pitts' two accumulators, which no caller can tell apart. *)
let () =
  letfun p x = a := !a + x; !a
  with a = sref 0 in
  letfun m y = b := !b - y; 0 - !b
  with b = sref 0 in
  List.iter (fun n -> Printf.printf "%d %d\n" (p n) (m n)) [ 3; 4; -10 ]
