(* What OCaml 4.14 and 5 added to List, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let option note = function None -> int 0 | Some x -> int 1; note x
let rec list note = function [] -> int (-1) | x :: rest -> note x; list note rest
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let numbers count = several count (fun () -> below 10)
let even x = int x; x mod 2 = 0
let note2 x y = int x; int y
let less x y = note2 x y; x < y
let gap x y = if less x y then Some (y - x) else None

type case = { a : int list; b : int list; table : (int * int) list; n : int }

let generate () =
  let a = numbers (below 9) in
  let b = if below 4 = 0 then a else numbers (if below 3 = 0 then below 8 else List.length a) in
  let table = List.mapi (fun at x -> (x, at)) a in
  let n = below 9 - 1 in
  { a; b; table; n }

(* Prints the digest of all that 20 cases note, and the exceptions that they raise. *)
let check name test =
  let raised = ref [] in
  let failed message =
    string message;
    if not (List.exists (fun known -> known = message) !raised) then raised := message :: !raised
  in
  seed := 1;
  digest := 0;
  for _ = 1 to 20 do
    try test (generate ()) with
    | Invalid_argument message -> failed ("Invalid_argument " ^ message)
    | Failure message -> failed ("Failure " ^ message)
    | Not_found -> failed "Not_found"
  done;
  Printf.printf "%s %d" name !digest;
  List.fold_left (fun () message -> Printf.printf " [%s]" message) () !raised;
  print_newline ()

let () =
  check "is_empty" (fun { a; _ } -> bool (List.is_empty a));
  check "find_index" (fun { a; _ } -> option int (List.find_index even a));
  check "find_mapi" (fun { a; _ } -> option int (List.find_mapi gap a));
  check "take" (fun { a; n; _ } -> list int (List.take n a));
  check "drop" (fun { a; n; _ } -> list int (List.drop n a));
  check "take_while" (fun { a; _ } -> list int (List.take_while even a));
  check "drop_while" (fun { a; _ } -> list int (List.drop_while even a))
