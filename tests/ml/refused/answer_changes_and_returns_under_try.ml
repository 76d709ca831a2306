(* As a whole f keeps the answer type, but fail raises at a point where it is another. *)
let fail () = if Array.length Sys.argv > 0 then raise Exit
let f () = shift0 (fun k -> String.length (k ())); fail (); shift0 (fun k -> string_of_int (k ())) (* refused: type *)
let () = print_int (reset0 (fun () -> try f (); 1 with Exit -> 0))
