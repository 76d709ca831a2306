(* Resuming twice copies the loop counter but shares the references. *)
let () =
  reset0 (fun () ->
      let seen = ref 0 in
      for i = 1 to 2 do
        let c = shift0 (fun k -> k 'a'; k 'b') in
        incr seen;
        Printf.printf "%d%c%d " i c !seen
      done);
  print_newline ();
  reset0 (fun () ->
      let n = ref 0 in
      while !n < 3 do
        incr n;
        shift0 (fun k -> print_string "("; k (); print_string ")");
        print_int !n
      done);
  print_newline ()
