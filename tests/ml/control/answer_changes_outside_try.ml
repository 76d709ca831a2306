(* The twin of refused/answer_changes_under_try.ml: the exception leaves k, and no handler answers for it. *)
let f () = shift0 (fun k -> String.length (k ())); raise Exit
let () = print_int (try reset0 f with Exit -> 0)
let () = print_int (reset0 (fun () -> try shift0 (fun k -> 1 + k ()); raise Exit with Exit -> 1))
