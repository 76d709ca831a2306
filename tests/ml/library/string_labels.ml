(* Every value of StringLabels, on generated arguments. Callbacks note their arguments too. *)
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
  check "length" (fun { a; _ } -> int (StringLabels.length a));
  check "get" (fun { a; n; _ } -> char (StringLabels.get a n));
  check "unsafe_get" (fun { a; n; _ } -> if n >= 0 && n < String.length a then char (StringLabels.unsafe_get a n));
  check "empty" (fun _ -> string StringLabels.empty);
  check "make" (fun { c; m; _ } -> string (StringLabels.make m c));
  check "init" (fun { m; _ } -> string (StringLabels.init m ~f:nth_letter));
  check "create" (fun { m; _ } -> int (Bytes.length (StringLabels.create m)));
  check "copy" (fun { a; _ } -> string (StringLabels.copy a));
  check "trim" (fun { a; _ } -> string (StringLabels.trim a));
  check "escaped" (fun { a; _ } -> string (StringLabels.escaped a));
  check "uppercase_ascii" (fun { a; _ } -> string (StringLabels.uppercase_ascii a));
  check "lowercase_ascii" (fun { a; _ } -> string (StringLabels.lowercase_ascii a));
  check "capitalize_ascii" (fun { a; _ } -> string (StringLabels.capitalize_ascii a));
  check "uncapitalize_ascii" (fun { a; _ } -> string (StringLabels.uncapitalize_ascii a));
  check "uppercase" (fun { a; _ } -> string (StringLabels.uppercase a));
  check "lowercase" (fun { a; _ } -> string (StringLabels.lowercase a));
  check "capitalize" (fun { a; _ } -> string (StringLabels.capitalize a));
  check "uncapitalize" (fun { a; _ } -> string (StringLabels.uncapitalize a));
  check "sub" (fun { a; n; m; _ } -> string (StringLabels.sub a ~len:m ~pos:n));
  check "concat" (fun { a; b; _ } ->
    string (StringLabels.concat [] ~sep:b);
    string (StringLabels.concat [ a ] ~sep:b);
    string (StringLabels.concat [ a;
    b;
    a ] ~sep:b));
  check "cat" (fun { a; b; _ } -> string (StringLabels.cat a b));
  check "equal" (fun { a; b; _ } -> bool (StringLabels.equal a b); bool (StringLabels.equal a (String.copy a)));
  check "compare" (fun { a; b; _ } -> int (StringLabels.compare a b); int (StringLabels.compare a (String.cat a b)));
  check "starts_with" (fun { a; b; _ } ->
    bool (StringLabels.starts_with a ~prefix:b); bool (StringLabels.starts_with (String.cat a b) ~prefix:a));
  check "ends_with" (fun { a; b; _ } ->
    bool (StringLabels.ends_with a ~suffix:b); bool (StringLabels.ends_with (String.cat a b) ~suffix:b));
  check "contains" (fun { a; c; _ } -> bool (StringLabels.contains a c));
  check "contains_from" (fun { a; c; n; _ } -> bool (StringLabels.contains_from a n c));
  check "rcontains_from" (fun { a; c; n; _ } -> bool (StringLabels.rcontains_from a n c));
  check "index" (fun { a; c; _ } -> int (StringLabels.index a c));
  check "rindex" (fun { a; c; _ } -> int (StringLabels.rindex a c));
  check "index_opt" (fun { a; c; _ } -> option int (StringLabels.index_opt a c));
  check "rindex_opt" (fun { a; c; _ } -> option int (StringLabels.rindex_opt a c));
  check "index_from" (fun { a; c; n; _ } -> int (StringLabels.index_from a n c));
  check "rindex_from" (fun { a; c; n; _ } -> int (StringLabels.rindex_from a n c));
  check "index_from_opt" (fun { a; c; n; _ } -> option int (StringLabels.index_from_opt a n c));
  check "rindex_from_opt" (fun { a; c; n; _ } -> option int (StringLabels.rindex_from_opt a n c));
  check "split_on_char" (fun { a; c; _ } -> list string (StringLabels.split_on_char a ~sep:c));
  check "iter" (fun { a; _ } -> StringLabels.iter a ~f:char);
  check "iteri" (fun { a; _ } -> StringLabels.iteri a ~f:(fun at x -> int at; char x));
  check "map" (fun { a; _ } -> string (StringLabels.map a ~f:next));
  check "mapi" (fun { a; _ } -> string (StringLabels.mapi a ~f:shifted));
  check "fold_left" (fun { a; n; _ } ->
    int (StringLabels.fold_left a ~init:n ~f:(fun acc x -> mix acc (Char.code x))));
  check "fold_right" (fun { a; n; _ } ->
    int (StringLabels.fold_right a ~init:n ~f:(fun x acc -> mix (Char.code x) acc)));
  check "for_all" (fun { a; _ } -> bool (StringLabels.for_all a ~f:low));
  check "exists" (fun { a; _ } -> bool (StringLabels.exists a ~f:low));
  check "to_seq" (fun { a; _ } -> seq char (StringLabels.to_seq a));
  check "to_seqi" (fun { a; _ } -> seq (pair int char) (StringLabels.to_seqi a));
  check "of_seq" (fun { a; _ } -> string (StringLabels.of_seq (String.to_seq a)));
  check "set" (fun { data; c; n; _ } -> StringLabels.set data n c; bytes data);
  check "unsafe_set" (fun { data; c; n; _ } -> StringLabels.unsafe_set data (n + 1) c; bytes data);
  check "fill" (fun { data; c; n; m; _ } -> StringLabels.fill data c ~len:m ~pos:n; bytes data);
  check "unsafe_fill" (fun { data; c; m; k; _ } ->
    StringLabels.unsafe_fill data c ~len:(k + 1) ~pos:(m + 1); bytes data);
  check "blit" (fun { a; data; n; m; k; _ } ->
    StringLabels.blit ~len:m ~dst_pos:n ~dst:data ~src_pos:k ~src:a; bytes data);
  check "unsafe_blit" (fun { a; data; m; k; _ } ->
    if String.length a > 4 then StringLabels.unsafe_blit ~len:2 ~dst_pos:(m + 1) ~dst:data ~src_pos:(k + 1) ~src:a;
    bytes data);
  check "get_uint8" (fun { a; n; _ } -> int (StringLabels.get_uint8 a n));
  check "get_int8" (fun { a; n; _ } -> int (StringLabels.get_int8 a n));
  check "get_uint16_le" (fun { a; n; _ } -> int (StringLabels.get_uint16_le a n));
  check "get_uint16_be" (fun { a; n; _ } -> int (StringLabels.get_uint16_be a n));
  check "get_uint16_ne" (fun { a; n; _ } -> int (StringLabels.get_uint16_ne a n));
  check "get_int16_le" (fun { a; n; _ } -> int (StringLabels.get_int16_le a n));
  check "get_int16_be" (fun { a; n; _ } -> int (StringLabels.get_int16_be a n));
  check "get_int16_ne" (fun { a; n; _ } -> int (StringLabels.get_int16_ne a n));
  check "get_int32_le" (fun { a; m; _ } -> int32 (StringLabels.get_int32_le a m));
  check "get_int32_be" (fun { a; m; _ } -> int32 (StringLabels.get_int32_be a m));
  check "get_int32_ne" (fun { a; m; _ } -> int32 (StringLabels.get_int32_ne a m));
  check "get_int64_le" (fun { a; m; _ } -> int64 (StringLabels.get_int64_le (String.cat a a) m));
  check "get_int64_be" (fun { a; m; _ } -> int64 (StringLabels.get_int64_be (String.cat a a) m));
  check "get_int64_ne" (fun { a; m; _ } -> int64 (StringLabels.get_int64_ne (String.cat a a) m));
  check "of_bytes" (fun { data; _ } -> let text = StringLabels.of_bytes data in Bytes.set data 0 '!'; string text);
  check "to_bytes" (fun { a; _ } -> bytes (StringLabels.to_bytes a))
