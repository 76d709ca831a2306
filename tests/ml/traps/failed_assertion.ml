let () =
  assert (List.rev [ 1; 2 ] = [ 1; 2 ]) (* traps: Assert_failure *)
