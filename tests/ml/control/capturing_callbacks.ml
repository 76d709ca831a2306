(* Library functions whose callback returns twice. Each number sums the results of all the runs. *)
let flip () = shift (fun k -> k true + k false)
let bit () = if flip () then 1 else 0

let () =
  List.iter
    (fun run -> Printf.printf "%d\n" (reset run))
    [ (fun () -> List.length (List.filter (fun _ -> flip ()) [ 1; 2; 3 ]));
      (fun () -> List.hd (List.sort (fun _ _ -> if flip () then -1 else 1) [ 1; 2 ]));
      (fun () -> List.fold_right (fun _ total -> total + bit ()) [ 1; 2 ] 0);
      (fun () -> if List.exists (fun _ -> flip ()) [ 1; 2 ] then 1 else 0);
      (fun () -> List.fold_left ( + ) 0 (List.init 2 (fun _ -> bit ())));
      (fun () -> Array.length (Array.init 2 (fun _ -> bit ())));
      (fun () -> String.iter (fun _ -> ignore (bit ())) "ab"; 1);
      (fun () -> if (flip () && flip ()) || flip () then 1 else 0) ]
