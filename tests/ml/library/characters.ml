(* Every value of Char, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let letter () = "aaabbZ \n\t\\\"'\000\127\200\233\255".[below 17]

type case = { a : char; b : char; n : int }

let generate () =
  let a = letter () in
  let b = letter () in
  let n = below 400 - 70 in
  { a; b; n }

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
  check "code" (fun { a; _ } -> int (Char.code a));
  check "chr" (fun { n; _ } -> char (Char.chr n));
  check "unsafe_chr" (fun { n; _ } -> char (Char.unsafe_chr (n land 255)));
  check "escaped" (fun { a; b; _ } -> string (Char.escaped a); string (Char.escaped b));
  check "lowercase" (fun _ -> for code = 0 to 255 do char (Char.lowercase (Char.chr code)) done);
  check "uppercase" (fun _ -> for code = 0 to 255 do char (Char.uppercase (Char.chr code)) done);
  check "lowercase_ascii" (fun _ -> for code = 0 to 255 do char (Char.lowercase_ascii (Char.chr code)) done);
  check "uppercase_ascii" (fun _ -> for code = 0 to 255 do char (Char.uppercase_ascii (Char.chr code)) done);
  check "compare" (fun { a; b; _ } -> int (Char.compare a b));
  check "equal" (fun { a; b; _ } -> bool (Char.equal a b))
