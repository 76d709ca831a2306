(* Every list function, with the order in which callbacks run. *)
let ints l = "[" ^ String.concat "; " (List.map string_of_int l) ^ "]"
let show name l = Printf.printf "%s %s\n" name (ints l)
let option = function None -> "none" | Some n -> "some " ^ string_of_int n
let noisy x = print_int x; print_char ' '; x
let even n = n mod 2 = 0
let l = [ 3; 1; 4; 1; 5; 9; 2; 6 ]
let table = [ ("one", 1); ("two", 2); ("one", 11) ]

let () =
  show "append" (l @ [ 0 ] @ []);
  show "concat" (List.concat [ [ 1 ]; []; [ 2; 3 ] ]);
  show "concat_map" (List.concat_map (fun x -> List.init x (fun _ -> x)) [ 1; 0; 3 ]);
  show "filter" (List.filter (fun x -> even (noisy x)) l);
  show "filter_map" (List.filter_map (fun x -> if x > 3 then Some (-x) else None) l);
  show "init" (List.init 4 noisy);
  show "map" (List.map noisy [ 1; 2; 3 ]);
  show "mapi" (List.mapi ( * ) l);
  show "map2" (List.map2 max l (List.rev l));
  show "rev_map" (List.rev_map noisy [ 1; 2; 3 ]);
  show "rev_append" (List.rev_append [ 2; 1 ] [ 3 ]);
  show "merge" (List.merge compare [ 1; 4; 7 ] [ 2; 4; 9; 10 ]);
  show "sort" (List.sort (fun a b -> b - a) l);
  show "sort_uniq" (List.sort_uniq compare l);
  show "stable_sort" (List.stable_sort (fun a b -> compare (a mod 3) (b mod 3)) l);
  show "fold_right" (List.fold_right (fun x acc -> noisy x :: acc) [ 1; 2; 3 ] []);
  show "tl" (List.tl l);
  let evens, odds = List.partition even l in
  show "partition" (evens @ (0 :: odds));
  let left, right = List.split (List.combine [ 1; 2 ] [ 3; 4 ]) in
  show "split" (left @ right);
  show "remove_assoc" (List.map snd (List.remove_assoc "one" table));
  show "scalars"
    [ List.length l; List.hd l; List.nth l 5; List.find even l; List.assoc "one" table;
      List.fold_left ( - ) 0 l; List.fold_left2 (fun acc a b -> acc + (a * b)) 0 l l ];
  print_endline (option (List.find_opt (fun x -> x > 9) l) ^ ", " ^ option (List.assoc_opt "two" table));
  Printf.printf "%b\n" (List.exists (fun x -> noisy x = 4) l);
  Printf.printf "%b\n" (List.for_all (fun x -> noisy x < 5) l);
  Printf.printf "%b %b %b\n" (List.mem 9 l) (List.mem [ 1 ] [ []; [ 2 ] ]) (List.mem_assoc "two" table);
  List.iteri (Printf.printf "%d:%d ") [ 7; 8 ];
  List.iter2 (Printf.printf "%s=%c ") [ "a"; "b" ] [ 'x'; 'y' ];
  List.iter print_string [ "do"; "ne"; "\n" ]
