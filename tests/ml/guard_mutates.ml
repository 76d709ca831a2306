(* A guard changes the value being matched. Reading the old contents and reading the new are both right,
   so the payloads agree; unpacking one constructor as another is not. *)
type payload = Number of int | Text of string | Pair of int * int | Nothing
type box = { tag : bool; mutable item : payload }

let measure replacement box =
  match box with
  | { tag = false; _ } -> -1
  | { item = Nothing; _ } -> 5
  | _ when (box.item <- replacement; false) -> -2
  | { item = Number n; _ } -> n
  | { item = Text s; _ } -> String.length s
  | { item = Pair (a, b); _ } -> a + b

let through_ref cell =
  match cell with
  | { contents = Some (x :: _) } when (cell := Some [ x; 0 ]; x < 0) -> 0
  | { contents = Some (x :: _) } -> x
  | { contents = Some [] | None } -> -1

let through_array a =
  match a with
  | [| Text _; _ |] when (a.(0) <- Text "three"; false) -> 0
  | [| Text s; Number n |] -> String.length s + n
  | _ -> -1

(* A variable bound before the guard runs keeps the value that it was bound to. *)
let bound_first box =
  match box with
  | { item = Text s; _ } when (box.item <- Number 0; true) -> s
  | _ -> "other"

let () =
  let fives () = [ Number 5; Text (String.make 5 'x'); Pair (2, 3) ] in
  List.iter
    (fun item ->
      List.iter (fun other -> Printf.printf "%d " (measure other { tag = true; item })) (fives ());
      print_newline ())
    (fives ());
  Printf.printf "%d\n" (through_ref (ref (Some [ 8 ])));
  Printf.printf "%d\n" (through_array [| Text "seven"; Number 1 |]);
  print_endline (bound_first { tag = true; item = Text ("ke" ^ "pt") })
