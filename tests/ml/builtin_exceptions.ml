(* What the library raises, and how handlers choose. *)
let check name f =
  let outcome =
    try f (); "fine" with
    | Not_found -> "Not_found"
    | Failure m -> "Failure " ^ m
    | Invalid_argument m -> "Invalid_argument " ^ m
    | Division_by_zero -> "Division_by_zero"
    | Exit -> "Exit"
    | Assert_failure _ -> "Assert_failure"
    | Match_failure _ -> "Match_failure"
  in
  Printf.printf "%-16s%s\n" name outcome

let zero = List.length []

let () =
  check "div" (fun () -> ignore (1 / zero));
  check "mod" (fun () -> ignore (1 mod zero));
  check "float div" (fun () -> ignore (1. /. float zero));
  check "hd" (fun () -> List.hd []);
  check "tl" (fun () -> ignore (List.tl []));
  check "nth" (fun () -> List.nth [ () ] 1);
  check "nth negative" (fun () -> List.nth [ () ] (-1));
  check "assoc" (fun () -> List.assoc 1 [ (2, ()) ]);
  check "find" (fun () -> ignore (List.find not [ true ]));
  check "combine" (fun () -> ignore (List.combine [ 1 ] []));
  check "map2" (fun () -> ignore (List.map2 ( + ) [] [ 1 ]));
  check "iter2" (fun () -> List.iter2 (fun _ _ -> ()) [ 1 ] []);
  check "get" (fun () -> [| () |].(1));
  check "set" (fun () -> [| 1 |].(-1) <- 0);
  check "make" (fun () -> ignore (Array.make (-1) 0));
  check "array sub" (fun () -> ignore (Array.sub [| 1; 2 |] 1 2));
  check "blit" (fun () -> Array.blit [| 1 |] 0 [| 2 |] 1 1);
  check "fill" (fun () -> Array.fill [| 1 |] 0 2 0);
  check "string get" (fun () -> ignore "abc".[3]);
  check "string sub" (fun () -> ignore (String.sub "abc" 2 2));
  check "index" (fun () -> ignore (String.index "abc" 'z'));
  check "chr" (fun () -> ignore (Char.chr 256));
  check "int" (fun () -> ignore (int_of_string "12x"));
  check "float" (fun () -> ignore (float_of_string "pi"));
  check "table" (fun () -> Hashtbl.find (Hashtbl.create 1) "k");
  check "invalid_arg" (fun () -> invalid_arg "mine");
  check "exit" (fun () -> raise Exit);
  check "assert true" (fun () -> assert (zero = 0));
  check "assert" (fun () -> assert (zero = 1));
  check "assert false" (fun () -> if zero = 0 then assert false);
  check "match" (fun () -> match zero with 1 -> ());
  check "let" (fun () -> let [ x ] = [ zero; 1 ] in ignore x);
  check "literal" (fun () -> try failwith "b" with Failure "a" -> ());
  check "guard" (fun () -> try failwith "long" with Failure m when String.length m < 3 -> ());
  check "in handler" (fun () -> try raise Exit with Exit -> raise Not_found | Not_found -> ());
  check "in value case" (fun () -> match zero with _ -> raise Exit | exception Exit -> ())
