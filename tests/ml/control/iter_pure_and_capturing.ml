(* The same library functions take pure callbacks and ones that capture. *)
type 'a stream = Done | More of 'a * (unit -> 'a stream)

let to_stream l = reset0 (fun () -> List.iter (fun x -> shift0 (fun k -> More (x, k))) l; Done)
let rec drain f = function Done -> () | More (x, k) -> f x; drain f (k ())
let first_negative l = reset0 (fun () -> List.iter (fun x -> if x < 0 then shift0 (fun _ -> Some x)) l; None)
let either a b = shift (fun k -> k a @ k b)

let () =
  List.iter print_int [ 1; 2; 3 ];
  drain print_string (to_stream [ "a"; "b"; "c" ]);
  drain print_int (to_stream [ 4; 5 ]);
  (match first_negative [ 3; -4; -5 ] with Some n -> print_int n | None -> ());
  print_newline ();
  reset (fun () -> [ List.map (fun x -> either x (-x)) [ 1; 2 ] ])
  |> List.iter (fun l -> print_endline (String.concat " " (List.map string_of_int l)));
  let sums = reset (fun () -> [ Array.fold_left (fun total x -> total + either 0 x) 0 [| 1; 10 |] ]) in
  print_endline (String.concat " " (List.map string_of_int sums))
