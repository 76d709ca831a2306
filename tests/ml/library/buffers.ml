(* Every value of Buffer, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let bytes data = string (Bytes.to_string data)
let pair first second (x, y) = first x; second y
let rec seq note items = match items () with Seq.Nil -> int (-1) | Seq.Cons (x, rest) -> note x; seq note rest
let buffer b = string (Buffer.contents b)
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let pick items = items.(below (Array.length items))
let letter () = "aaabbZ \n\t\\\"'\000\127\200\233\255".[below 17]
let word count = String.of_seq (List.to_seq (several count letter))
let edges = [| 0; 0x7f; 0x80; 0xff; 0x100; 0x7ff; 0x800; 0xd7ff; 0xe000; 0xffff; 0x10000; 0xfedcb; 0x10ffff |]
let scalar () = Uchar.of_int (pick edges)
let wide () = Int64.mul (Int64.of_int (below 1000000)) 0x1234_5678_9abc_def1L
let marks = [| "$"; "$x_1"; "\\"; "\\$"; "$(a(b))"; "${c}"; "("; "}"; " "; "z" |]
let template () = List.fold_left ( ^ ) "" (several (below 6) (fun () -> pick marks))
let filled text = let b = Buffer.create 1 in Buffer.add_string b text; b

type case = { text : string; b : Buffer.t; data : bytes; n : int; m : int; k : int }

let generate () =
  let text = word (below 9) in
  let b = filled (word (below 9)) in
  let data = Bytes.of_string (word 6) in
  let n = below 9 - 1 in
  let m = below 5 - 1 in
  let k = below 4 - 1 in
  { text; b; data; n; m; k }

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
  check "create" (fun { n; _ } -> buffer (Buffer.create n));
  check "contents" (fun { b; _ } -> string (Buffer.contents b));
  check "to_bytes" (fun { b; _ } -> bytes (Buffer.to_bytes b));
  check "sub" (fun { b; n; m; _ } -> string (Buffer.sub b n m));
  check "blit" (fun { b; data; n; m; k; _ } -> Buffer.blit b k data n m; bytes data);
  check "nth" (fun { b; n; _ } -> char (Buffer.nth b n));
  check "length" (fun { b; _ } -> int (Buffer.length b));
  check "clear" (fun { text; b; _ } -> Buffer.clear b; Buffer.add_string b text; buffer b);
  check "reset" (fun { text; b; _ } -> Buffer.reset b; Buffer.add_string b text; buffer b);
  check "output_buffer" (fun { n; _ } -> Buffer.output_buffer stdout (filled (string_of_int n)));
  check "truncate" (fun { b; n; _ } -> Buffer.truncate b n; buffer b);
  check "add_char" (fun { b; n; _ } -> for _ = 0 to n do Buffer.add_char b (letter ()) done; buffer b);
  check "add_utf_8_uchar" (fun { b; m; _ } -> for _ = 0 to m do Buffer.add_utf_8_uchar b (scalar ()) done; buffer b);
  check "add_utf_16le_uchar" (fun { b; m; _ } ->
    for _ = 0 to m do Buffer.add_utf_16le_uchar b (scalar ()) done; buffer b);
  check "add_utf_16be_uchar" (fun { b; m; _ } ->
    for _ = 0 to m do Buffer.add_utf_16be_uchar b (scalar ()) done; buffer b);
  check "add_string" (fun { text; b; _ } -> Buffer.add_string b text; buffer b);
  check "add_bytes" (fun { b; data; _ } -> Buffer.add_bytes b data; buffer b);
  check "add_substring" (fun { text; b; n; m; _ } -> Buffer.add_substring b text n m; buffer b);
  check "add_subbytes" (fun { b; data; n; m; _ } -> Buffer.add_subbytes b data n m; buffer b);
  check "add_substitute" (fun { b; _ } ->
    for _ = 1 to 4 do Buffer.add_substitute b (fun name -> "<" ^ name ^ ">") (template ()); buffer b done);
  check "add_buffer" (fun { text; b; _ } -> Buffer.add_buffer b (filled text); Buffer.add_buffer b b; buffer b);
  check "add_channel" (fun { b; k; _ } -> Buffer.add_channel b stdin (min k 0); buffer b);
  check "to_seq" (fun { b; _ } -> seq char (Buffer.to_seq b));
  check "to_seqi" (fun { b; _ } -> seq (pair int char) (Buffer.to_seqi b));
  check "add_seq" (fun { text; b; _ } -> Buffer.add_seq b (String.to_seq text); buffer b);
  check "of_seq" (fun { text; _ } -> buffer (Buffer.of_seq (String.to_seq text)));
  check "add_uint8" (fun { b; _ } -> Buffer.add_uint8 b (below 400000 - 200000); buffer b);
  check "add_int8" (fun { b; _ } -> Buffer.add_int8 b (below 400000 - 200000); buffer b);
  check "add_uint16_le" (fun { b; _ } -> Buffer.add_uint16_le b (below 400000 - 200000); buffer b);
  check "add_uint16_be" (fun { b; _ } -> Buffer.add_uint16_be b (below 400000 - 200000); buffer b);
  check "add_uint16_ne" (fun { b; _ } -> Buffer.add_uint16_ne b (below 400000 - 200000); buffer b);
  check "add_int16_le" (fun { b; _ } -> Buffer.add_int16_le b (below 400000 - 200000); buffer b);
  check "add_int16_be" (fun { b; _ } -> Buffer.add_int16_be b (below 400000 - 200000); buffer b);
  check "add_int16_ne" (fun { b; _ } -> Buffer.add_int16_ne b (below 400000 - 200000); buffer b);
  check "add_int32_le" (fun { b; _ } -> Buffer.add_int32_le b (Int64.to_int32 (wide ())); buffer b);
  check "add_int32_be" (fun { b; _ } -> Buffer.add_int32_be b (Int64.to_int32 (wide ())); buffer b);
  check "add_int32_ne" (fun { b; _ } -> Buffer.add_int32_ne b (Int64.to_int32 (wide ())); buffer b);
  check "add_int64_le" (fun { b; _ } -> Buffer.add_int64_le b (wide ()); buffer b);
  check "add_int64_be" (fun { b; _ } -> Buffer.add_int64_be b (wide ()); buffer b);
  check "add_int64_ne" (fun { b; _ } -> Buffer.add_int64_ne b (wide ()); buffer b)
