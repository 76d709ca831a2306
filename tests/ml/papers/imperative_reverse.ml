(* Leroy, section 2.2: local cells do not cost a function its polymorphism, nor its partial applications theirs. *)
let () =
  let%name reverse =
   fun l ->
    let arg = ref l in
    let res = ref [] in
    while !arg <> [] do
      res := List.hd !arg :: !res;
      arg := List.tl !arg
    done;
    !res
  in
  let%name reverse_each = List.map reverse in
  List.iter print_int (reverse [ 1; 2; 3 ]);
  List.iter print_string (reverse [ "a"; "b" ]);
  List.iter (List.iter print_int) (reverse_each [ [ 4; 5 ]; [ 6; 7 ] ]);
  List.iter (List.iter print_char) (reverse_each [ [ 'x'; 'y' ] ]);
  print_newline ()
