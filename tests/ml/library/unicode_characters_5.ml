(* What OCaml 4.14 and 5 added to Uchar, on generated arguments. Callbacks note their arguments too. *)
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
let decode d = bool (Uchar.utf_decode_is_valid d); int (Uchar.utf_decode_length d); uchar (Uchar.utf_decode_uchar d)
let pick items = items.(below (Array.length items))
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
  check "seeded_hash" (fun { a; n; _ } -> bool (Uchar.seeded_hash n a = Hashtbl.seeded_hash n a));
  check "utf_decode" (fun { a; _ } -> decode (Uchar.utf_decode (1 + below 4) a));
  check "utf_decode_invalid" (fun _ -> decode (Uchar.utf_decode_invalid (1 + below 4)));
  check "utf_decode_is_valid" (fun { a; n; _ } ->
    bool (Uchar.utf_decode_is_valid (if n mod 2 = 0 then Uchar.utf_decode 4 a else Uchar.utf_decode_invalid 4)));
  check "utf_decode_uchar" (fun { a; _ } -> uchar (Uchar.utf_decode_uchar (Uchar.utf_decode 4 a)));
  check "utf_decode_length" (fun { a; _ } -> int (Uchar.utf_decode_length (Uchar.utf_decode (1 + below 4) a)));
  check "utf_8_byte_length" (fun { a; b; _ } -> int (Uchar.utf_8_byte_length a); int (Uchar.utf_8_byte_length b));
  check "utf_16_byte_length" (fun { a; b; _ } -> int (Uchar.utf_16_byte_length a); int (Uchar.utf_16_byte_length b))
