(* What OCaml 5 added to Scanf. *)
let show name result = print_endline (name ^ " " ^ match result with Some n -> string_of_int n | None -> "none")

let () =
  List.iter
    (fun text ->
      show "sscanf_opt" (Scanf.sscanf_opt text "%d+%d" ( + ));
      show "bscanf_opt" (Scanf.bscanf_opt (Scanf.Scanning.from_string text) "%i" succ))
    [ "1+2"; "1+"; ""; "x"; "0x10+1"; "99999999999999999999+1" ];
  show "receiver" (try Scanf.sscanf_opt "1" "%d" (fun _ -> failwith "receiver") with Failure _ -> Some 0);
  for _ = 1 to 3 do show "scanf_opt" (Scanf.scanf_opt " %d" succ) done
