(* What OCaml 4.14 and 5 added to Bytes, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let bytes data = string (Bytes.to_string data)
let uchar u = int (Uchar.to_int u)
let decode d = bool (Uchar.utf_decode_is_valid d); int (Uchar.utf_decode_length d); uchar (Uchar.utf_decode_uchar d)
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let pick items = items.(below (Array.length items))
let letter () = "aaabbZ \n\t\\\"'\000\127\200\233\255".[below 17]
let word count = String.of_seq (List.to_seq (several count letter))
let edges = [| 0; 0x7f; 0x80; 0xff; 0x100; 0x7ff; 0x800; 0xd7ff; 0xe000; 0xffff; 0x10000; 0xfedcb; 0x10ffff |]
let scalar () = Uchar.of_int (pick edges)
let pieces =
  [| "a"; "\000"; "\xc3\xa9"; "\xe2\x82\xac"; "\xf0\x9f\x98\x80"; "\xc0\x80"; "\xe0\x9f"; "\xed\xa0"; "\xe2\x82";
     "\xf0\x9f\x98"; "\xf4\x90"; "\xd8\x3d"; "\x3d\xd8"; "\xd8\xd8\xdd\xdd"; "\xdc\xdc" |]
let encoded () = List.fold_left ( ^ ) "" (several (below 4) (fun () -> pick pieces))

type case = { a : bytes; b : bytes; data : bytes; c : char; n : int; m : int; k : int }

let generate () =
  let a = Bytes.of_string (word (below 11)) in
  let b = Bytes.of_string (word (below 3)) in
  let data = Bytes.of_string (word 10) in
  let c = letter () in
  let n = below 9 - 1 in
  let m = below 5 - 1 in
  let k = below 4 - 1 in
  { a; b; data; c; n; m; k }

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
  check "get_utf_8_uchar" (fun { m; _ } ->
    let text = Bytes.of_string (encoded ()) in
    for at = 0 to Bytes.length text - 1 do decode (Bytes.get_utf_8_uchar text at) done;
    decode (Bytes.get_utf_8_uchar text m));
  check "get_utf_16be_uchar" (fun { m; _ } ->
    let text = Bytes.of_string (encoded ()) in
    for at = 0 to Bytes.length text - 1 do decode (Bytes.get_utf_16be_uchar text at) done;
    decode (Bytes.get_utf_16be_uchar text m));
  check "get_utf_16le_uchar" (fun { m; _ } ->
    let text = Bytes.of_string (encoded ()) in
    for at = 0 to Bytes.length text - 1 do decode (Bytes.get_utf_16le_uchar text at) done;
    decode (Bytes.get_utf_16le_uchar text m));
  check "is_valid_utf_8" (fun _ -> for _ = 1 to 4 do bool (Bytes.is_valid_utf_8 (Bytes.of_string (encoded ()))) done);
  check "is_valid_utf_16be" (fun _ ->
    for _ = 1 to 4 do bool (Bytes.is_valid_utf_16be (Bytes.of_string (encoded ()))) done);
  check "is_valid_utf_16le" (fun _ ->
    for _ = 1 to 4 do bool (Bytes.is_valid_utf_16le (Bytes.of_string (encoded ()))) done);
  check "set_utf_8_uchar" (fun { a; m; _ } -> int (Bytes.set_utf_8_uchar a m (scalar ())); bytes a);
  check "set_utf_16be_uchar" (fun { a; m; _ } -> int (Bytes.set_utf_16be_uchar a m (scalar ())); bytes a);
  check "set_utf_16le_uchar" (fun { a; m; _ } -> int (Bytes.set_utf_16le_uchar a m (scalar ())); bytes a)
