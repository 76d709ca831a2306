(* An exception passes through delimiters and resumed contexts; a try may hold whole delimiters. *)
let risky n = reset0 (fun () -> 100 / shift0 (fun k -> k n + k (n - 1)))

let () =
  List.iter (fun n -> print_endline (try string_of_int (risky n) with Division_by_zero -> "zero")) [ 5; 1 ];
  print_endline
    (reset0 (fun () ->
         let n = shift0 (fun k -> try k 0 with Failure m -> m ^ ", then " ^ k 1) in
         if n = 0 then failwith "failed" else "passed"));
  print_endline (reset0 (fun () -> "lost" ^ try raise Exit with Exit -> shift0 (fun _ -> "from a handler")))
