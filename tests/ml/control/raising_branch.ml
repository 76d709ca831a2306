(* A branch that raises fits one that changes the answer type. *)

let first = function [] -> raise Not_found | x :: _ -> shift0 (fun k -> string_of_int (k x))
let half n = if n mod 2 = 1 then (print_string "odd "; failwith "half") else shift0 (fun k -> k (n / 2) > 2)
let () = print_endline (reset0 (fun () -> 1 + first [ 1 ]))
let () = print_endline (try reset0 (fun () -> 1 + first []) with Not_found -> "none")
let () = List.iter (fun n -> print_endline (try string_of_bool (reset0 (fun () -> 1 + half n)) with Failure m -> m)) [ 2; 3; 4 ]
