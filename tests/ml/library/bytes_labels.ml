(* Every value of BytesLabels, on generated arguments. Callbacks note their arguments too. *)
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
let wide () = Int64.mul (Int64.of_int (below 1000000)) 0x1234_5678_9abc_def1L
let mix x y = int x; int y; (3 * x) + y
let next c = char c; Char.chr ((Char.code c + 1) land 255)
let shifted at c = int at; Char.chr ((Char.code c + at) land 255)
let low c = char c; c < 'b'
let nth_letter at = int at; Char.chr (97 + at)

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
  check "length" (fun { a; _ } -> int (BytesLabels.length a));
  check "get" (fun { a; n; _ } -> char (BytesLabels.get a n));
  check "unsafe_get" (fun { a; n; _ } -> if n >= 0 && n < Bytes.length a then char (BytesLabels.unsafe_get a n));
  check "empty" (fun _ -> bytes BytesLabels.empty);
  check "make" (fun { c; m; _ } -> bytes (BytesLabels.make m c));
  check "init" (fun { m; _ } -> bytes (BytesLabels.init m ~f:nth_letter));
  check "create" (fun { m; _ } -> int (Bytes.length (BytesLabels.create m)));
  check "copy" (fun { a; _ } -> bytes (BytesLabels.copy a));
  check "trim" (fun { a; _ } -> bytes (BytesLabels.trim a));
  check "escaped" (fun { a; _ } -> bytes (BytesLabels.escaped a));
  check "uppercase_ascii" (fun { a; _ } -> bytes (BytesLabels.uppercase_ascii a));
  check "lowercase_ascii" (fun { a; _ } -> bytes (BytesLabels.lowercase_ascii a));
  check "capitalize_ascii" (fun { a; _ } -> bytes (BytesLabels.capitalize_ascii a));
  check "uncapitalize_ascii" (fun { a; _ } -> bytes (BytesLabels.uncapitalize_ascii a));
  check "uppercase" (fun { a; _ } -> bytes (BytesLabels.uppercase a));
  check "lowercase" (fun { a; _ } -> bytes (BytesLabels.lowercase a));
  check "capitalize" (fun { a; _ } -> bytes (BytesLabels.capitalize a));
  check "uncapitalize" (fun { a; _ } -> bytes (BytesLabels.uncapitalize a));
  check "sub" (fun { a; n; m; _ } -> bytes (BytesLabels.sub a ~len:m ~pos:n));
  check "concat" (fun { a; b; _ } ->
    bytes (BytesLabels.concat [] ~sep:b);
    bytes (BytesLabels.concat [ a ] ~sep:b);
    bytes (BytesLabels.concat [ a;
    b;
    a ] ~sep:b));
  check "cat" (fun { a; b; _ } -> bytes (BytesLabels.cat a b));
  check "equal" (fun { a; b; _ } -> bool (BytesLabels.equal a b); bool (BytesLabels.equal a (Bytes.copy a)));
  check "compare" (fun { a; b; _ } -> int (BytesLabels.compare a b); int (BytesLabels.compare a (Bytes.cat a b)));
  check "starts_with" (fun { a; b; _ } ->
    bool (BytesLabels.starts_with a ~prefix:b); bool (BytesLabels.starts_with (Bytes.cat a b) ~prefix:a));
  check "ends_with" (fun { a; b; _ } ->
    bool (BytesLabels.ends_with a ~suffix:b); bool (BytesLabels.ends_with (Bytes.cat a b) ~suffix:b));
  check "contains" (fun { a; c; _ } -> bool (BytesLabels.contains a c));
  check "contains_from" (fun { a; c; n; _ } -> bool (BytesLabels.contains_from a n c));
  check "rcontains_from" (fun { a; c; n; _ } -> bool (BytesLabels.rcontains_from a n c));
  check "index" (fun { a; c; _ } -> int (BytesLabels.index a c));
  check "rindex" (fun { a; c; _ } -> int (BytesLabels.rindex a c));
  check "index_opt" (fun { a; c; _ } -> option int (BytesLabels.index_opt a c));
  check "rindex_opt" (fun { a; c; _ } -> option int (BytesLabels.rindex_opt a c));
  check "index_from" (fun { a; c; n; _ } -> int (BytesLabels.index_from a n c));
  check "rindex_from" (fun { a; c; n; _ } -> int (BytesLabels.rindex_from a n c));
  check "index_from_opt" (fun { a; c; n; _ } -> option int (BytesLabels.index_from_opt a n c));
  check "rindex_from_opt" (fun { a; c; n; _ } -> option int (BytesLabels.rindex_from_opt a n c));
  check "split_on_char" (fun { a; c; _ } -> list bytes (BytesLabels.split_on_char a ~sep:c));
  check "iter" (fun { a; _ } -> BytesLabels.iter a ~f:char);
  check "iteri" (fun { a; _ } -> BytesLabels.iteri a ~f:(fun at x -> int at; char x));
  check "map" (fun { a; _ } -> bytes (BytesLabels.map a ~f:next));
  check "mapi" (fun { a; _ } -> bytes (BytesLabels.mapi a ~f:shifted));
  check "fold_left" (fun { a; n; _ } -> int (BytesLabels.fold_left a ~init:n ~f:(fun acc x -> mix acc (Char.code x))));
  check "fold_right" (fun { a; n; _ } ->
    int (BytesLabels.fold_right a ~init:n ~f:(fun x acc -> mix (Char.code x) acc)));
  check "for_all" (fun { a; _ } -> bool (BytesLabels.for_all a ~f:low));
  check "exists" (fun { a; _ } -> bool (BytesLabels.exists a ~f:low));
  check "to_seq" (fun { a; _ } -> seq char (BytesLabels.to_seq a));
  check "to_seqi" (fun { a; _ } -> seq (pair int char) (BytesLabels.to_seqi a));
  check "of_seq" (fun { a; _ } -> bytes (BytesLabels.of_seq (Bytes.to_seq a)));
  check "set" (fun { data; c; n; _ } -> BytesLabels.set data n c; bytes data);
  check "unsafe_set" (fun { data; c; n; _ } -> BytesLabels.unsafe_set data (n + 1) c; bytes data);
  check "fill" (fun { data; c; n; m; _ } -> BytesLabels.fill data c ~len:m ~pos:n; bytes data);
  check "unsafe_fill" (fun { data; c; m; k; _ } ->
    BytesLabels.unsafe_fill data c ~len:(k + 1) ~pos:(m + 1); bytes data);
  check "blit" (fun { a; data; n; m; k; _ } ->
    BytesLabels.blit ~len:m ~dst_pos:n ~dst:data ~src_pos:k ~src:a; bytes data);
  check "unsafe_blit" (fun { a; data; m; k; _ } ->
    if Bytes.length a > 4 then BytesLabels.unsafe_blit ~len:2 ~dst_pos:(m + 1) ~dst:data ~src_pos:(k + 1) ~src:a;
    bytes data);
  check "get_uint8" (fun { a; n; _ } -> int (BytesLabels.get_uint8 a n));
  check "get_int8" (fun { a; n; _ } -> int (BytesLabels.get_int8 a n));
  check "get_uint16_le" (fun { a; n; _ } -> int (BytesLabels.get_uint16_le a n));
  check "get_uint16_be" (fun { a; n; _ } -> int (BytesLabels.get_uint16_be a n));
  check "get_uint16_ne" (fun { a; n; _ } -> int (BytesLabels.get_uint16_ne a n));
  check "get_int16_le" (fun { a; n; _ } -> int (BytesLabels.get_int16_le a n));
  check "get_int16_be" (fun { a; n; _ } -> int (BytesLabels.get_int16_be a n));
  check "get_int16_ne" (fun { a; n; _ } -> int (BytesLabels.get_int16_ne a n));
  check "get_int32_le" (fun { a; m; _ } -> int32 (BytesLabels.get_int32_le a m));
  check "get_int32_be" (fun { a; m; _ } -> int32 (BytesLabels.get_int32_be a m));
  check "get_int32_ne" (fun { a; m; _ } -> int32 (BytesLabels.get_int32_ne a m));
  check "get_int64_le" (fun { a; m; _ } -> int64 (BytesLabels.get_int64_le (Bytes.cat a a) m));
  check "get_int64_be" (fun { a; m; _ } -> int64 (BytesLabels.get_int64_be (Bytes.cat a a) m));
  check "get_int64_ne" (fun { a; m; _ } -> int64 (BytesLabels.get_int64_ne (Bytes.cat a a) m));
  check "of_string" (fun { n; _ } -> bytes (BytesLabels.of_string (word (n + 1))));
  check "unsafe_of_string" (fun { n; _ } -> bytes (BytesLabels.unsafe_of_string (word (n + 1))));
  check "to_string" (fun { a; _ } -> string (BytesLabels.to_string a));
  check "unsafe_to_string" (fun { a; _ } -> string (BytesLabels.unsafe_to_string a));
  check "sub_string" (fun { a; n; m; _ } -> string (BytesLabels.sub_string a ~len:m ~pos:n));
  check "extend" (fun { a; n; m; _ } ->
    let left = m - 2 and right = 3 - n in
    let longer = BytesLabels.extend a ~right ~left in
    int (Bytes.length longer);
    for at = max left 0 to Bytes.length longer - max right 0 - 1 do char (Bytes.get longer at) done);
  check "extend" (fun { a; _ } -> bytes (BytesLabels.extend a ~right:max_int ~left:max_int));
  check "blit_string" (fun { data; n; m; k; _ } ->
    BytesLabels.blit_string ~len:m ~dst_pos:n ~dst:data ~src_pos:k ~src:(word 5); bytes data);
  check "unsafe_blit_string" (fun { data; m; k; _ } ->
    BytesLabels.unsafe_blit_string ~len:2 ~dst_pos:(m + 1) ~dst:data ~src_pos:(k + 1) ~src:(word 5); bytes data);
  check "set_uint8" (fun { a; n; _ } -> BytesLabels.set_uint8 a n (below 400000 - 200000); bytes a);
  check "set_int8" (fun { a; n; _ } -> BytesLabels.set_int8 a n (below 400000 - 200000); bytes a);
  check "set_uint16_le" (fun { a; n; _ } -> BytesLabels.set_uint16_le a n (below 400000 - 200000); bytes a);
  check "set_uint16_be" (fun { a; n; _ } -> BytesLabels.set_uint16_be a n (below 400000 - 200000); bytes a);
  check "set_uint16_ne" (fun { a; n; _ } -> BytesLabels.set_uint16_ne a n (below 400000 - 200000); bytes a);
  check "set_int16_le" (fun { a; n; _ } -> BytesLabels.set_int16_le a n (below 400000 - 200000); bytes a);
  check "set_int16_be" (fun { a; n; _ } -> BytesLabels.set_int16_be a n (below 400000 - 200000); bytes a);
  check "set_int16_ne" (fun { a; n; _ } -> BytesLabels.set_int16_ne a n (below 400000 - 200000); bytes a);
  check "set_int32_le" (fun { data; n; _ } -> BytesLabels.set_int32_le data n (Int64.to_int32 (wide ())); bytes data);
  check "set_int32_be" (fun { data; n; _ } -> BytesLabels.set_int32_be data n (Int64.to_int32 (wide ())); bytes data);
  check "set_int32_ne" (fun { data; n; _ } -> BytesLabels.set_int32_ne data n (Int64.to_int32 (wide ())); bytes data);
  check "set_int64_le" (fun { data; m; _ } -> BytesLabels.set_int64_le data m (wide ()); bytes data);
  check "set_int64_be" (fun { data; m; _ } -> BytesLabels.set_int64_be data m (wide ()); bytes data);
  check "set_int64_ne" (fun { data; m; _ } -> BytesLabels.set_int64_ne data m (wide ()); bytes data)
