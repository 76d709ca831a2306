let show = Printf.printf "%s\n"

(* The body of a shift0 runs outside the handlers that it has captured, and its continuation inside them. *)
let () = show (try reset0 (fun () -> try shift0 (fun _ -> raise Exit) with Exit -> "inside") with Exit -> "outside")
let () = show (reset0 (fun () -> try if shift0 (fun k -> k true ^ k false) then raise Exit else "b" with Exit -> "a"))

(* What follows a try is not under it. *)
let () =
  show (try reset0 (fun () -> (try shift (fun k -> k ()) with Exit -> print_string "wrong"); raise Exit) with Exit -> "after")

(* Handlers come back in their order, however late the continuation is called, and may themselves capture. *)
let saved = ref (fun _ -> "")
let () =
  show (reset0 (fun () ->
      "<" ^ (try (try raise (shift0 (fun k -> saved := k; "saved")) with Exit -> "exit") with
             | Failure text -> shift0 (fun k -> k text ^ k text))
      ^ ">"));
  List.iter (fun raised -> show (try !saved raised with Not_found -> "uncaught")) [ Exit; Failure "f"; Not_found ]

(* The cases of a match are not under its exception cases. *)
let () =
  let run n = match 6 / shift0 (fun k -> k n) with 3 -> string_of_int (1 / (n - 2)) | _ -> "value" | exception Division_by_zero -> "zero" in
  List.iter (fun n -> show (try reset0 (fun () -> run n) with Division_by_zero -> "outside")) [ 0; 1; 2 ]

(* A capture of two contexts, each with a handler. *)
let () =
  let inner () = try (match shift0 (fun k1 -> shift0 (fun k2 -> k2 (k1 0) ^ k2 "!")) with 0 -> raise Exit | _ -> "") with Exit -> "1" in
  show (reset0 (fun () -> try (match reset0 inner with "!" -> raise Not_found | text -> text) with Not_found -> "2"))

(* The library's own handlers are captured too. *)
let yield x = shift0 (fun k -> x :: k ())
let () =
  let walk () = Fun.protect ~finally:(fun () -> show "closed") (fun () -> List.iter yield [ "x"; "y" ]) in
  show (String.concat "," (reset0 (fun () -> walk (); [])))

(* The answer type may still change outside a try, before it and after it. *)
let () =
  show (reset0 (fun () ->
      let a = shift0 (fun k -> string_of_int (k 1)) in
      let b = try shift0 (fun k -> k 0 + k 2) |> ( / ) 8 with Division_by_zero -> 10 in
      shift0 (fun k -> List.length (k ()) + a + b);
      [ () ]))
