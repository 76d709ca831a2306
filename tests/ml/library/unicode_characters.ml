(* Every value of Uchar, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let uchar u = int (Uchar.to_int u)
let pick items = items.(below (Array.length items))
let letter () = "aaabbZ \n\t\\\"'\000\127\200\233\255".[below 17]
let edges = [| 0; 0x7f; 0x80; 0xff; 0x100; 0x7ff; 0x800; 0xd7ff; 0xe000; 0xffff; 0x10000; 0xfedcb; 0x10ffff |]
let scalar () = Uchar.of_int (pick edges)

type case = { a : Uchar.t; b : Uchar.t; n : int }

let generate () =
  let a = scalar () in
  let b = scalar () in
  let n = pick edges + 1 in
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
  check "min" (fun _ -> uchar Uchar.min);
  check "max" (fun _ -> uchar Uchar.max);
  check "bom" (fun _ -> uchar Uchar.bom);
  check "rep" (fun _ -> uchar Uchar.rep);
  check "succ" (fun { a; b; _ } -> uchar (Uchar.succ a); uchar (Uchar.succ b));
  check "pred" (fun { a; b; _ } -> uchar (Uchar.pred a); uchar (Uchar.pred b));
  check "is_valid" (fun { n; _ } -> bool (Uchar.is_valid n); bool (Uchar.is_valid (n - 2)));
  check "of_int" (fun { n; _ } -> uchar (Uchar.of_int n));
  check "unsafe_of_int" (fun { n; _ } -> uchar (Uchar.unsafe_of_int (n - 1)));
  check "to_int" (fun { a; _ } -> int (Uchar.to_int a));
  check "hash" (fun { a; _ } -> int (Uchar.hash a));
  check "is_char" (fun { a; _ } -> bool (Uchar.is_char a));
  check "of_char" (fun _ -> uchar (Uchar.of_char (letter ())));
  check "to_char" (fun { a; _ } -> char (Uchar.to_char a));
  check "unsafe_to_char" (fun { a; _ } -> if Uchar.is_char a then char (Uchar.unsafe_to_char a));
  check "equal" (fun { a; b; _ } -> bool (Uchar.equal a b));
  check "compare" (fun { a; b; _ } -> int (Uchar.compare a b))
