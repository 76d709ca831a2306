(* State and a typed printf, both by changing the answer type. *)
let get () = shift0 (fun k -> fun s -> k s s)
let put s = shift0 (fun k -> fun _ -> k () s)
let tick () = let n = get () in put (n + 1); n
let hole show = shift (fun k -> fun x -> k (show x))

let () =
  let result, final = reset0 (fun () -> let a = tick () in let b = tick () in fun s -> (a * b, s)) 6 in
  Printf.printf "%d %d\n" result final;
  print_endline (reset (fun () -> hole (fun s -> s) ^ " is " ^ hole string_of_int) "x" 3)
