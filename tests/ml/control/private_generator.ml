(* A function with private state may capture a continuation within its `letfun`. *)

let () =
  letfun yield x = incr count; shift0 (fun k -> (!count * x) :: k ())
  with count = sref 0 in
  List.iter (Printf.printf "%d\n") (reset0 (fun () -> yield 1; yield 2; []))
