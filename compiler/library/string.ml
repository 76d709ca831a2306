type t = string

external length : string -> int = "%string_len"
external unsafe_get : string -> int -> char = "%string_get"
external unsafe_sub : string -> int -> int -> string = "%string_slice"
let empty = ""
let get text index = Sys.check_index index (length text); unsafe_get text index
let make count c = Bytes.to_string (Bytes.make count c)
let init count f = Bytes.to_string (Bytes.init count f)
let sub text start count =
  Sys.check_range "String.sub / Bytes.sub" start count (length text); unsafe_sub text start count
let blit source from target start count = Bytes.blit_string source from target start count
let cat a b = a ^ b
let equal (a : string) b = a = b
let compare (a : string) b = compare a b
let hash (text : string) = Hashtbl.hash text
let seeded_hash seed (text : string) = Hashtbl.seeded_hash seed text
let iter f text = for index = 0 to length text - 1 do f (unsafe_get text index) done
let iteri f text = for index = 0 to length text - 1 do f index (unsafe_get text index) done
let map f text = init (length text) (fun index -> f (unsafe_get text index))
let mapi f text = init (length text) (fun index -> f index (unsafe_get text index))
let uppercase_ascii text = map Char.uppercase_ascii text
let lowercase_ascii text = map Char.lowercase_ascii text
let capitalize_ascii text = mapi (fun index c -> if index = 0 then Char.uppercase_ascii c else c) text
let uncapitalize_ascii text = mapi (fun index c -> if index = 0 then Char.lowercase_ascii c else c) text

let fold_left f start text =
  let rec from index acc = if index = length text then acc else from (index + 1) (f acc (unsafe_get text index)) in
  from 0 start

let fold_right f text start =
  let rec from index acc = if index < 0 then acc else from (index - 1) (f (unsafe_get text index) acc) in
  from (length text - 1) start

let exists holds text =
  let rec from index = index < length text && (holds (unsafe_get text index) || from (index + 1)) in
  from 0

let for_all holds text = not (exists (fun c -> not (holds c)) text)

let concat separator parts =
  let gap = length separator in
  let bytes = Bytes.create (max 0 (List.fold_left (fun total part -> total + gap + length part) (-gap) parts)) in
  let rec write at = function
    | [] -> ()
    | part :: rest ->
      Bytes.unsafe_blit_string part 0 bytes at (length part);
      if rest <> [] then Bytes.unsafe_blit_string separator 0 bytes (at + length part) gap;
      write (at + length part + gap) rest
  in
  write 0 parts;
  Bytes.to_string bytes

(* The first position of c from index, going by step; or else -1. *)
let rec search text index step c =
  if not (Int.unsigned_less index (length text)) then -1
  else if unsafe_get text index = c then index
  else search text (index + step) step c

let search_from name text start c = if start < 0 || start > length text then invalid_arg name else search text start 1 c
let search_back name text start c =
  if start < -1 || start >= length text then invalid_arg name else search text start (-1) c
let found index = if index < 0 then raise Not_found else index
let found_opt index = if index < 0 then None else Some index
let index text c = found (search text 0 1 c)
let index_opt text c = found_opt (search text 0 1 c)
let index_from text start c = found (search_from "String.index_from / Bytes.index_from" text start c)
let index_from_opt text start c = found_opt (search_from "String.index_from_opt / Bytes.index_from_opt" text start c)
let rindex text c = found (search text (length text - 1) (-1) c)
let rindex_opt text c = found_opt (search text (length text - 1) (-1) c)
let rindex_from text start c = found (search_back "String.rindex_from / Bytes.rindex_from" text start c)
let rindex_from_opt text start c = found_opt (search_back "String.rindex_from_opt / Bytes.rindex_from_opt" text start c)
let contains text c = search text 0 1 c >= 0
let contains_from text start c = search_from "String.contains_from / Bytes.contains_from" text start c >= 0

let rcontains_from text start c =
  Sys.check_range "String.rcontains_from / Bytes.rcontains_from" start 1 (length text);
  search text start (-1) c >= 0

(* Whether part, from index onwards, agrees with the text that lies under it when it is laid at start. *)
let rec agrees text start part index =
  index = length part || (unsafe_get text (start + index) = unsafe_get part index && agrees text start part (index + 1))

let starts_with ~prefix text = length prefix <= length text && agrees text 0 prefix 0
let ends_with ~suffix text = length suffix <= length text && agrees text (length text - length suffix) suffix 0

let split_on_char separator text =
  let rec before stop parts =
    let start = search text (stop - 1) (-1) separator + 1 in
    let parts = unsafe_sub text start (stop - start) :: parts in
    if start = 0 then parts else before (start - 1) parts
  in
  before (length text) []

let trim text =
  let start = ref 0 and stop = ref (length text) in
  while !start < !stop && Char.is_space (unsafe_get text !start) do incr start done;
  while !start < !stop && Char.is_space (unsafe_get text (!stop - 1)) do decr stop done;
  unsafe_sub text !start (!stop - !start)

let escaped text =
  let escape = function '"' -> "\\\"" | '\'' -> "'" | c -> Char.escaped c in
  concat "" (fold_right (fun c parts -> escape c :: parts) text [])

let to_seq text = Seq.map (unsafe_get text) (Seq.range 0 (length text))

let of_seq chars =
  let buffer = Buffer.create 16 in
  Seq.iter (Buffer.add_char buffer) chars;
  Buffer.contents buffer

let to_seqi text = Seq.map (fun index -> (index, unsafe_get text index)) (Seq.range 0 (length text))
let of_bytes bytes = Bytes.to_string bytes
let to_bytes text = Bytes.of_string text

(* Binary integers. The native byte order is little-endian on every host. *)

let get_uint8 text index = Char.code (get text index)
let get_uint16_le text index = get_uint8 text index lor (get_uint8 text (index + 1) lsl 8)
let get_uint16_be text index = (get_uint8 text index lsl 8) lor get_uint8 text (index + 1)
let get_uint16_ne text index = get_uint16_le text index
let get_uint32_le text index = get_uint16_le text index lor (get_uint16_le text (index + 2) lsl 16)
let get_uint32_be text index = (get_uint16_be text index lsl 16) lor get_uint16_be text (index + 2)
let get_int8 text index = Bytes.signed 8 (get_uint8 text index)
let get_int16_le text index = Bytes.signed 16 (get_uint16_le text index)
let get_int16_be text index = Bytes.signed 16 (get_uint16_be text index)
let get_int16_ne text index = get_int16_le text index
let get_int32_le text index = Int32.of_int (get_uint32_le text index)
let get_int32_be text index = Int32.of_int (get_uint32_be text index)
let get_int32_ne text index = get_int32_le text index
let get_int64_le text index = Bytes.join_halves (get_uint32_le text (index + 4)) (get_uint32_le text index)
let get_int64_be text index = Bytes.join_halves (get_uint32_be text index) (get_uint32_be text (index + 4))
let get_int64_ne text index = get_int64_le text index

(* UTF-8 and UTF-16 *)

let peek text index = if index < length text then Char.code (unsafe_get text index) else Uchar.no_byte

let get_utf_8_uchar text index =
  let first = get_uint8 text index in
  if first < 0x80 then Uchar.decoded 1 first
  else Uchar.decode_utf_8 first (peek text (index + 1)) (peek text (index + 2)) (peek text (index + 3))

let get_utf_16 big_endian text index =
  let first = get_uint8 text index in
  Uchar.decode_utf_16 big_endian first (peek text (index + 1)) (peek text (index + 2)) (peek text (index + 3))

let get_utf_16be_uchar text index = get_utf_16 true text index
let get_utf_16le_uchar text index = get_utf_16 false text index

let all_decode decode text =
  let rec from index =
    if index = length text then true
    else
      let outcome = decode text index in
      Uchar.utf_decode_is_valid outcome && from (index + Uchar.utf_decode_length outcome)
  in
  from 0

let is_valid_utf_8 text = all_decode get_utf_8_uchar text
let is_valid_utf_16be text = all_decode get_utf_16be_uchar text
let is_valid_utf_16le text = all_decode get_utf_16le_uchar text

(* Names from the time when strings were mutable, and in Latin-1 *)

let create count = if count < 0 then invalid_arg "String.create" else Bytes.create count
let copy (text : string) = text
let set bytes index c = Bytes.set bytes index c
let fill bytes start count c = Bytes.fill bytes start count c
let unsafe_set bytes index c = Bytes.unsafe_set bytes index c
let unsafe_fill bytes start count c = Bytes.unsafe_fill bytes start count c
let unsafe_blit source from target start count = Bytes.unsafe_blit_string source from target start count
let uppercase text = map Char.uppercase text
let lowercase text = map Char.lowercase text
let capitalize text = mapi (fun index c -> if index = 0 then Char.uppercase c else c) text
let uncapitalize text = mapi (fun index c -> if index = 0 then Char.lowercase c else c) text
