let () =
  letfun leak () = shift0 (fun _ -> count) with count = sref 0 in (* refused: type *)
  print_int !(reset0 (fun () -> leak (); ref 1))
