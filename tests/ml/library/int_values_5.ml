(* The hashes that OCaml 5 gave to the scalar modules agree with Hashtbl.hash. *)

let check name hash values =
  print_endline (name ^ " " ^ string_of_bool (List.for_all (fun x -> hash x = Hashtbl.hash x) values))

let () =
  check "Int.hash" Int.hash [ 0; 1; -1; max_int ];
  check "Int32.hash" Int32.hash [ 0l; 1l; Int32.min_int ];
  check "Int64.hash" Int64.hash [ 0L; 1L; Int64.min_int ];
  check "Nativeint.hash" Nativeint.hash [ 0n; 1n; Nativeint.min_int ];
  check "Bool.hash" Bool.hash [ false; true ]
