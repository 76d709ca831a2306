(* Continuations wait in a queue beside ordinary closures. *)
let waiting = ref []
let later job = waiting := !waiting @ [ job ]
let yield () = shift0 later
let spawn body = later (fun () -> reset0 body)
let rec run () = match !waiting with [] -> () | job :: rest -> waiting := rest; job (); run ()

let worker name steps () =
  for i = 1 to steps do
    Printf.printf "%s%d " name i;
    yield ()
  done

let () =
  spawn (worker "a" 3);
  spawn (fun () -> worker "b" 1 (); spawn (worker "c" 2));
  run ();
  print_endline "idle"
