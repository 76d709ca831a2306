(* Mutually recursive functions share their cells; each evaluation of letfun has its own. *)
let parity n =
  letfun even n = incr calls; if n = 0 then true else odd (n - 1)
  and odd n = incr calls; if n = 0 then false else even (n - 1)
  and count () = !calls
  with calls = sref 0 in
  let answer = even n in
  (answer, count ())

let () =
  List.iter (fun n -> let answer, calls = parity n in Printf.printf "%b %d\n" answer calls) [ 4; 7 ];
  letfun push word = words := word :: !words; size := !size + String.length word
  and summary () = Printf.sprintf "%s (%d)" (String.concat " " (List.rev !words)) !size
  with words = sref [] and size = sref 0 in
  List.iter push [ "kept"; "in" ^ "side" ];
  print_endline (summary ())
