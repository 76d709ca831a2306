(* Every value of String, on generated arguments. Callbacks note their arguments too. *)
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
let int32 n = string (Int32.to_string n)
let int64 n = string (Int64.to_string n)
let option note = function None -> int 0 | Some x -> int 1; note x
let pair first second (x, y) = first x; second y
let rec list note = function [] -> int (-1) | x :: rest -> note x; list note rest
let rec seq note items = match items () with Seq.Nil -> int (-1) | Seq.Cons (x, rest) -> note x; seq note rest
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let letter () = "aaabbZ \n\t\\\"'\000\127\200\233\255".[below 17]
let word count = String.of_seq (List.to_seq (several count letter))
let mix x y = int x; int y; (3 * x) + y
let next c = char c; Char.chr ((Char.code c + 1) land 255)
let shifted at c = int at; Char.chr ((Char.code c + at) land 255)
let low c = char c; c < 'b'
let nth_letter at = int at; Char.chr (97 + at)

type case = { a : string; b : string; data : bytes; c : char; n : int; m : int; k : int }

let generate () =
  let a = word (below 11) in
  let b = word (below 3) in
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
  check "length" (fun { a; _ } -> int (String.length a));
  check "get" (fun { a; n; _ } -> char (String.get a n));
  check "unsafe_get" (fun { a; n; _ } -> if n >= 0 && n < String.length a then char (String.unsafe_get a n));
  check "empty" (fun _ -> string String.empty);
  check "make" (fun { c; m; _ } -> string (String.make m c));
  check "init" (fun { m; _ } -> string (String.init m nth_letter));
  check "create" (fun { m; _ } -> int (Bytes.length (String.create m)));
  check "copy" (fun { a; _ } -> string (String.copy a));
  check "trim" (fun { a; _ } -> string (String.trim a));
  check "escaped" (fun { a; _ } -> string (String.escaped a));
  check "uppercase_ascii" (fun { a; _ } -> string (String.uppercase_ascii a));
  check "lowercase_ascii" (fun { a; _ } -> string (String.lowercase_ascii a));
  check "capitalize_ascii" (fun { a; _ } -> string (String.capitalize_ascii a));
  check "uncapitalize_ascii" (fun { a; _ } -> string (String.uncapitalize_ascii a));
  check "uppercase" (fun { a; _ } -> string (String.uppercase a));
  check "lowercase" (fun { a; _ } -> string (String.lowercase a));
  check "capitalize" (fun { a; _ } -> string (String.capitalize a));
  check "uncapitalize" (fun { a; _ } -> string (String.uncapitalize a));
  check "sub" (fun { a; n; m; _ } -> string (String.sub a n m));
  check "concat" (fun { a; b; _ } ->
    string (String.concat b []); string (String.concat b [ a ]); string (String.concat b [ a; b; a ]));
  check "cat" (fun { a; b; _ } -> string (String.cat a b));
  check "equal" (fun { a; b; _ } -> bool (String.equal a b); bool (String.equal a (String.copy a)));
  check "compare" (fun { a; b; _ } -> int (String.compare a b); int (String.compare a (String.cat a b)));
  check "starts_with" (fun { a; b; _ } ->
    bool (String.starts_with ~prefix:b a); bool (String.starts_with ~prefix:a (String.cat a b)));
  check "ends_with" (fun { a; b; _ } ->
    bool (String.ends_with ~suffix:b a); bool (String.ends_with ~suffix:b (String.cat a b)));
  check "contains" (fun { a; c; _ } -> bool (String.contains a c));
  check "contains_from" (fun { a; c; n; _ } -> bool (String.contains_from a n c));
  check "rcontains_from" (fun { a; c; n; _ } -> bool (String.rcontains_from a n c));
  check "index" (fun { a; c; _ } -> int (String.index a c));
  check "rindex" (fun { a; c; _ } -> int (String.rindex a c));
  check "index_opt" (fun { a; c; _ } -> option int (String.index_opt a c));
  check "rindex_opt" (fun { a; c; _ } -> option int (String.rindex_opt a c));
  check "index_from" (fun { a; c; n; _ } -> int (String.index_from a n c));
  check "rindex_from" (fun { a; c; n; _ } -> int (String.rindex_from a n c));
  check "index_from_opt" (fun { a; c; n; _ } -> option int (String.index_from_opt a n c));
  check "rindex_from_opt" (fun { a; c; n; _ } -> option int (String.rindex_from_opt a n c));
  check "split_on_char" (fun { a; c; _ } -> list string (String.split_on_char c a));
  check "iter" (fun { a; _ } -> String.iter char a);
  check "iteri" (fun { a; _ } -> String.iteri (fun at x -> int at; char x) a);
  check "map" (fun { a; _ } -> string (String.map next a));
  check "mapi" (fun { a; _ } -> string (String.mapi shifted a));
  check "fold_left" (fun { a; n; _ } -> int (String.fold_left (fun acc x -> mix acc (Char.code x)) n a));
  check "fold_right" (fun { a; n; _ } -> int (String.fold_right (fun x acc -> mix (Char.code x) acc) a n));
  check "for_all" (fun { a; _ } -> bool (String.for_all low a));
  check "exists" (fun { a; _ } -> bool (String.exists low a));
  check "to_seq" (fun { a; _ } -> seq char (String.to_seq a));
  check "to_seqi" (fun { a; _ } -> seq (pair int char) (String.to_seqi a));
  check "of_seq" (fun { a; _ } -> string (String.of_seq (String.to_seq a)));
  check "set" (fun { data; c; n; _ } -> String.set data n c; bytes data);
  check "unsafe_set" (fun { data; c; n; _ } -> String.unsafe_set data (n + 1) c; bytes data);
  check "fill" (fun { data; c; n; m; _ } -> String.fill data n m c; bytes data);
  check "unsafe_fill" (fun { data; c; m; k; _ } -> String.unsafe_fill data (m + 1) (k + 1) c; bytes data);
  check "blit" (fun { a; data; n; m; k; _ } -> String.blit a k data n m; bytes data);
  check "unsafe_blit" (fun { a; data; m; k; _ } ->
    if String.length a > 4 then String.unsafe_blit a (k + 1) data (m + 1) 2; bytes data);
  check "get_uint8" (fun { a; n; _ } -> int (String.get_uint8 a n));
  check "get_int8" (fun { a; n; _ } -> int (String.get_int8 a n));
  check "get_uint16_le" (fun { a; n; _ } -> int (String.get_uint16_le a n));
  check "get_uint16_be" (fun { a; n; _ } -> int (String.get_uint16_be a n));
  check "get_uint16_ne" (fun { a; n; _ } -> int (String.get_uint16_ne a n));
  check "get_int16_le" (fun { a; n; _ } -> int (String.get_int16_le a n));
  check "get_int16_be" (fun { a; n; _ } -> int (String.get_int16_be a n));
  check "get_int16_ne" (fun { a; n; _ } -> int (String.get_int16_ne a n));
  check "get_int32_le" (fun { a; m; _ } -> int32 (String.get_int32_le a m));
  check "get_int32_be" (fun { a; m; _ } -> int32 (String.get_int32_be a m));
  check "get_int32_ne" (fun { a; m; _ } -> int32 (String.get_int32_ne a m));
  check "get_int64_le" (fun { a; m; _ } -> int64 (String.get_int64_le (String.cat a a) m));
  check "get_int64_be" (fun { a; m; _ } -> int64 (String.get_int64_be (String.cat a a) m));
  check "get_int64_ne" (fun { a; m; _ } -> int64 (String.get_int64_ne (String.cat a a) m));
  check "of_bytes" (fun { data; _ } -> let text = String.of_bytes data in Bytes.set data 0 '!'; string text);
  check "to_bytes" (fun { a; _ } -> bytes (String.to_bytes a))
