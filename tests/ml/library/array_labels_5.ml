(* What OCaml 4.14 and 5 added to ArrayLabels, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let option note = function None -> int 0 | Some x -> int 1; note x
let array note items = int (Array.length items); for at = 0 to Array.length items - 1 do note items.(at) done
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let numbers count = several count (fun () -> below 10)
let even x = int x; x mod 2 = 0
let double x = int x; 2 * x
let mix x y = int x; int y; (3 * x) + y
let note2 x y = int x; int y
let less x y = note2 x y; x < y
let gap x y = if less x y then Some (y - x) else None

type case = { a : int array; b : int array; n : int; m : int; k : int }

let generate () =
  let a = Array.of_list (numbers (below 12)) in
  let b = Array.of_list (numbers (if below 3 = 0 then below 8 else Array.length a)) in
  let n = below 9 - 1 in
  let m = below 5 - 1 in
  let k = below 4 - 1 in
  { a; b; n; m; k }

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
  check "init_matrix" (fun { m; k; _ } -> array (array int) (ArrayLabels.init_matrix ~f:mix ~dimy:k ~dimx:m));
  check "map_inplace" (fun { a; _ } -> ArrayLabels.map_inplace a ~f:double; array int a);
  check "mapi_inplace" (fun { a; _ } -> ArrayLabels.mapi_inplace a ~f:mix; array int a);
  check "find_index" (fun { a; _ } -> option int (ArrayLabels.find_index a ~f:even));
  check "find_mapi" (fun { a; _ } -> option int (ArrayLabels.find_mapi a ~f:gap));
  check "shuffle" (fun { a; n; _ } ->
    ArrayLabels.shuffle a ~rand:(fun bound -> int bound; if n = 0 then bound else below bound); array int a)
