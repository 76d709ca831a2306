(* Materzok and Biernacki, figure 10: the continuation is used at two answer types. *)
let prefixes xs =
  let rec walk = function
    | [] -> shift0 (fun _ -> [])
    | x :: rest -> x :: shift0 (fun k -> reset0 (fun () -> k [] :: reset0 (fun () -> k (walk rest))))
  in
  reset0 (fun () -> walk xs)

(* The paper notes that the first delimiter can go. *)
let prefixes0 xs =
  let rec walk = function
    | [] -> shift0 (fun _ -> [])
    | x :: rest -> x :: shift0 (fun k -> k [] :: reset0 (fun () -> k (walk rest)))
  in
  reset0 (fun () -> walk xs)

let show ll = print_endline (String.concat " | " (List.map (String.concat " ") ll))

let () =
  show (List.map (List.map string_of_int) (prefixes [ 1; 2; 3 ]));
  show (prefixes [ "a"; "b" ]);
  show (List.map (List.map string_of_int) (prefixes0 [ 1; 2; 3 ]))
