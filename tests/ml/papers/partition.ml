(* Materzok and Biernacki, figure 11: two delimiters mark where the smaller and the equal elements go. *)
let partition a l =
  let rec part = function
    | [] -> []
    | h :: t ->
      if h > a then h :: part t
      else if h = a then shift0 (fun f -> h :: reset0 (fun () -> f (part t)))
      else shift0 (fun f -> shift0 (fun g -> h :: reset0 (fun () -> g (reset0 (fun () -> f (part t))))))
  in
  reset0 (fun () -> reset0 (fun () -> part l))

let () = print_endline (String.concat " " (List.map string_of_int (partition 3 [ 4; 1; 3; 5; 2; 3 ])))
