type t = bytes

external length : bytes -> int = "%bytes_len"
external unsafe_make : int -> char -> bytes = "%bytes_new"
external unsafe_get : bytes -> int -> char = "%bytes_get"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external unsafe_blit : bytes -> int -> bytes -> int -> int -> unit = "%bytes_copy"
external unsafe_blit_string : string -> int -> bytes -> int -> int -> unit = "%bytes_write"
external unsafe_sub_string : bytes -> int -> int -> string = "%string_of_bytes"
let make count c = if count < 0 then invalid_arg "Bytes.create" else unsafe_make count c
let create count = make count '\000'
let empty = create 0
let get bytes index = Sys.check_index index (length bytes); unsafe_get bytes index
let set bytes index c = Sys.check_index index (length bytes); unsafe_set bytes index c
let to_string bytes = unsafe_sub_string bytes 0 (length bytes)
let unsafe_to_string bytes = to_string bytes

let init count f =
  let bytes = create count in
  for index = 0 to count - 1 do unsafe_set bytes index (f index) done;
  bytes

let fill bytes start count c =
  Sys.check_range "String.fill / Bytes.fill" start count (length bytes);
  unsafe_fill bytes start count c

let blit source from target start count =
  Sys.check_range "Bytes.blit" from count (length source);
  Sys.check_range "Bytes.blit" start count (length target);
  unsafe_blit source from target start count

let blit_string source from target start count =
  Sys.check_range "String.blit / Bytes.blit_string" from count (String.length source);
  Sys.check_range "String.blit / Bytes.blit_string" start count (length target);
  unsafe_blit_string source from target start count

let sub_string bytes start count =
  Sys.check_range "String.sub / Bytes.sub" start count (length bytes);
  unsafe_sub_string bytes start count

let of_string text =
  let bytes = create (String.length text) in
  unsafe_blit_string text 0 bytes 0 (String.length text);
  bytes

let unsafe_of_string text = of_string text
let sub bytes start count = of_string (sub_string bytes start count)
let copy bytes = of_string (to_string bytes)
let iter f bytes = for index = 0 to length bytes - 1 do f (unsafe_get bytes index) done
let iteri f bytes = for index = 0 to length bytes - 1 do f index (unsafe_get bytes index) done
let map f bytes = init (length bytes) (fun index -> f (unsafe_get bytes index))
let mapi f bytes = init (length bytes) (fun index -> f index (unsafe_get bytes index))
let equal (a : bytes) b = a = b
let compare (a : bytes) b = compare a b
let cat a b = of_string (to_string a ^ to_string b)
let concat separator parts = of_string (String.concat (to_string separator) (List.map to_string parts))

(* Adds to each end, or cuts from it if the amount is negative. *)
let extend bytes left right =
  let add a b = if (a + b < a) <> (b < 0) then invalid_arg "Bytes.extend" else a + b in
  let extended = create (add (add (length bytes) left) right) in
  let kept = length bytes + min left 0 + min right 0 in
  if kept > 0 then unsafe_blit bytes (max (-left) 0) extended (max left 0) kept;
  extended

let fold_left f start bytes =
  let rec from index acc = if index = length bytes then acc else from (index + 1) (f acc (unsafe_get bytes index)) in
  from 0 start

let fold_right f bytes start =
  let rec from index acc = if index < 0 then acc else from (index - 1) (f (unsafe_get bytes index) acc) in
  from (length bytes - 1) start

let exists holds bytes =
  let rec from index = index < length bytes && (holds (unsafe_get bytes index) || from (index + 1)) in
  from 0

let for_all holds bytes = not (exists (fun c -> not (holds c)) bytes)
let to_seq bytes = Seq.map (unsafe_get bytes) (Seq.range 0 (length bytes))
let to_seqi bytes = Seq.map (fun index -> (index, unsafe_get bytes index)) (Seq.range 0 (length bytes))
let of_seq chars = of_string (String.of_seq chars)

(* Text *)

let trim bytes = of_string (String.trim (to_string bytes))
let escaped bytes = of_string (String.escaped (to_string bytes))
let split_on_char separator bytes = List.map of_string (String.split_on_char separator (to_string bytes))
let map_first f bytes = mapi (fun index c -> if index = 0 then f c else c) bytes
let uppercase_ascii bytes = map Char.uppercase_ascii bytes
let lowercase_ascii bytes = map Char.lowercase_ascii bytes
let capitalize_ascii bytes = map_first Char.uppercase_ascii bytes
let uncapitalize_ascii bytes = map_first Char.lowercase_ascii bytes
let uppercase bytes = map Char.uppercase bytes
let lowercase bytes = map Char.lowercase bytes
let capitalize bytes = map_first Char.uppercase bytes
let uncapitalize bytes = map_first Char.lowercase bytes

(* Searching. Making a string copies, so what may look at only a few of the bytes does not go through String. *)

let starts_with ~prefix bytes =
  let count = length prefix in
  count <= length bytes && unsafe_sub_string bytes 0 count = to_string prefix

let ends_with ~suffix bytes =
  let count = length suffix in
  count <= length bytes && unsafe_sub_string bytes (length bytes - count) count = to_string suffix

(* The first position of c from index, going by step; or else -1. *)
let rec search bytes index step c =
  if not (Int.unsigned_less index (length bytes)) then -1
  else if unsafe_get bytes index = c then index
  else search bytes (index + step) step c

let search_from name bytes start c =
  if start < 0 || start > length bytes then invalid_arg name else search bytes start 1 c

let search_back name bytes start c =
  if start < -1 || start >= length bytes then invalid_arg name else search bytes start (-1) c

let index bytes c = String.found (search bytes 0 1 c)
let index_opt bytes c = String.found_opt (search bytes 0 1 c)
let index_from bytes start c = String.found (search_from "String.index_from / Bytes.index_from" bytes start c)

let index_from_opt bytes start c =
  String.found_opt (search_from "String.index_from_opt / Bytes.index_from_opt" bytes start c)

let rindex bytes c = String.found (search bytes (length bytes - 1) (-1) c)
let rindex_opt bytes c = String.found_opt (search bytes (length bytes - 1) (-1) c)
let rindex_from bytes start c = String.found (search_back "String.rindex_from / Bytes.rindex_from" bytes start c)

let rindex_from_opt bytes start c =
  String.found_opt (search_back "String.rindex_from_opt / Bytes.rindex_from_opt" bytes start c)

let contains bytes c = search bytes 0 1 c >= 0
let contains_from bytes start c = search_from "String.contains_from / Bytes.contains_from" bytes start c >= 0

let rcontains_from bytes start c =
  Sys.check_range "String.rcontains_from / Bytes.rcontains_from" start 1 (length bytes);
  search bytes start (-1) c >= 0

(* Binary integers. The native byte order is little-endian on every host. *)

let signed bits n = if n < 1 lsl (bits - 1) then n else n - (1 lsl bits)
let join_halves high low = Int64.logor (Int64.shift_left (Int64.of_int high) 32) (Int64.of_int low)
let high_half n = Int64.to_int (Int64.shift_right n 32)
let get_uint8 bytes index = Char.code (get bytes index)
let get_uint16_le bytes index = get_uint8 bytes index lor (get_uint8 bytes (index + 1) lsl 8)
let get_uint16_be bytes index = (get_uint8 bytes index lsl 8) lor get_uint8 bytes (index + 1)
let get_uint16_ne bytes index = get_uint16_le bytes index
let get_uint32_le bytes index = get_uint16_le bytes index lor (get_uint16_le bytes (index + 2) lsl 16)
let get_uint32_be bytes index = (get_uint16_be bytes index lsl 16) lor get_uint16_be bytes (index + 2)
let get_int8 bytes index = signed 8 (get_uint8 bytes index)
let get_int16_le bytes index = signed 16 (get_uint16_le bytes index)
let get_int16_be bytes index = signed 16 (get_uint16_be bytes index)
let get_int16_ne bytes index = get_int16_le bytes index
let get_int32_le bytes index = Int32.of_int (get_uint32_le bytes index)
let get_int32_be bytes index = Int32.of_int (get_uint32_be bytes index)
let get_int32_ne bytes index = get_int32_le bytes index
let get_int64_le bytes index = join_halves (get_uint32_le bytes (index + 4)) (get_uint32_le bytes index)
let get_int64_be bytes index = join_halves (get_uint32_be bytes index) (get_uint32_be bytes (index + 4))
let get_int64_ne bytes index = get_int64_le bytes index

(* These store the low bits of n. Their callers check the room first, so that a write that fails changes nothing. *)
let put_8 bytes index n = unsafe_set bytes index (Char.unsafe_chr (n land 0xff))
let put_16_le bytes index n = put_8 bytes index n; put_8 bytes (index + 1) (n lsr 8)
let put_16_be bytes index n = put_8 bytes index (n lsr 8); put_8 bytes (index + 1) n
let put_32_le bytes index n = put_16_le bytes index n; put_16_le bytes (index + 2) (n lsr 16)
let put_32_be bytes index n = put_16_be bytes index (n lsr 16); put_16_be bytes (index + 2) n

let check_room bytes index count = Sys.check_range "index out of bounds" index count (length bytes)
let set_uint8 bytes index n = Sys.check_index index (length bytes); put_8 bytes index n
let set_uint16_le bytes index n = check_room bytes index 2; put_16_le bytes index n
let set_uint16_be bytes index n = check_room bytes index 2; put_16_be bytes index n
let set_uint16_ne bytes index n = set_uint16_le bytes index n
let set_int8 bytes index n = set_uint8 bytes index n
let set_int16_le bytes index n = set_uint16_le bytes index n
let set_int16_be bytes index n = set_uint16_be bytes index n
let set_int16_ne bytes index n = set_uint16_le bytes index n
let set_int32_le bytes index n = check_room bytes index 4; put_32_le bytes index (Int32.to_int n)
let set_int32_be bytes index n = check_room bytes index 4; put_32_be bytes index (Int32.to_int n)
let set_int32_ne bytes index n = set_int32_le bytes index n

let set_int64_le bytes index n =
  check_room bytes index 8;
  put_32_le bytes index (Int64.to_int n);
  put_32_le bytes (index + 4) (high_half n)

let set_int64_be bytes index n =
  check_room bytes index 8;
  put_32_be bytes index (high_half n);
  put_32_be bytes (index + 4) (Int64.to_int n)

let set_int64_ne bytes index n = set_int64_le bytes index n

(* UTF-8 and UTF-16 *)

let peek bytes index = if index < length bytes then Char.code (unsafe_get bytes index) else Uchar.no_byte

let get_utf_8_uchar bytes index =
  let first = get_uint8 bytes index in
  if first < 0x80 then Uchar.decoded 1 first
  else Uchar.decode_utf_8 first (peek bytes (index + 1)) (peek bytes (index + 2)) (peek bytes (index + 3))

let get_utf_16 big_endian bytes index =
  let first = get_uint8 bytes index in
  Uchar.decode_utf_16 big_endian first (peek bytes (index + 1)) (peek bytes (index + 2)) (peek bytes (index + 3))

let get_utf_16be_uchar bytes index = get_utf_16 true bytes index
let get_utf_16le_uchar bytes index = get_utf_16 false bytes index
let is_valid_utf_8 bytes = String.is_valid_utf_8 (to_string bytes)
let is_valid_utf_16be bytes = String.is_valid_utf_16be (to_string bytes)
let is_valid_utf_16le bytes = String.is_valid_utf_16le (to_string bytes)

(* The encoders give the number of bytes written, which is 0 if the character does not fit. *)
let set_utf_8_uchar bytes index u =
  let code = Uchar.to_int u in
  let size = Uchar.utf_8_byte_length u in
  if size = 1 then (set_uint8 bytes index code; 1)
  else if index > length bytes - size then 0
  else begin
    (* The first byte starts with a one for each byte. The others hold six bits each. *)
    set_uint8 bytes index ((0xff00 lsr size) lor (code lsr (6 * (size - 1))));
    for offset = 1 to size - 1 do
      put_8 bytes (index + offset) (0x80 lor ((code lsr (6 * (size - 1 - offset))) land 0x3f))
    done;
    size
  end

let put_16 big_endian bytes index n = if big_endian then put_16_be bytes index n else put_16_le bytes index n

let set_utf_16 big_endian bytes index u =
  check_room bytes index 1;
  let code = Uchar.to_int u in
  let size = Uchar.utf_16_byte_length u in
  if index > length bytes - size then 0
  else if size = 2 then (put_16 big_endian bytes index code; 2)
  else begin
    put_16 big_endian bytes index (0xd800 lor ((code - 0x10000) lsr 10));
    put_16 big_endian bytes (index + 2) (0xdc00 lor (code land 0x3ff));
    4
  end

let set_utf_16be_uchar bytes index u = set_utf_16 true bytes index u
let set_utf_16le_uchar bytes index u = set_utf_16 false bytes index u
