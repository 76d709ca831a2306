type t = private int

(* From the lowest bit: the character in 24 bits, the number of bytes read in three, and whether they were valid. *)
type utf_decode = private int

external unsafe_of_int : int -> t = "%identity"
external to_int : t -> int = "%identity"
let min = unsafe_of_int 0
let max = unsafe_of_int 0x10ffff
let bom = unsafe_of_int 0xfeff
let rep = unsafe_of_int 0xfffd

(* The gap holds the surrogates, which UTF-16 uses in pairs. *)
let is_valid code = (code >= 0 && code < 0xd800) || (code > 0xdfff && code <= 0x10ffff)

let of_int code =
  if is_valid code then unsafe_of_int code else invalid_arg (Printf.sprintf "%X is not an Unicode scalar value" code)

let succ u =
  match to_int u with
  | 0xd7ff -> unsafe_of_int 0xe000
  | 0x10ffff -> invalid_arg "U+10FFFF has no successor"
  | code -> unsafe_of_int (code + 1)

let pred u =
  match to_int u with
  | 0xe000 -> unsafe_of_int 0xd7ff
  | 0 -> invalid_arg "U+0000 has no predecessor"
  | code -> unsafe_of_int (code - 1)

let is_char u = to_int u < 256
let of_char c = unsafe_of_int (Char.code c)
let unsafe_to_char u = Char.unsafe_chr (to_int u)

let to_char u =
  if is_char u then unsafe_to_char u else invalid_arg (Printf.sprintf "U+%04X is not a latin1 character" (to_int u))

let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let hash u = to_int u
let seeded_hash seed u = Hashtbl.seeded_hash seed (to_int u)

let utf_8_byte_length u =
  let code = to_int u in
  if code < 0x80 then 1 else if code < 0x800 then 2 else if code < 0x10000 then 3 else 4

let utf_16_byte_length u = if to_int u < 0x10000 then 2 else 4

(* Outcomes of decoding *)

external pack : int -> utf_decode = "%identity"
external unpack : utf_decode -> int = "%identity"
let decoded size code = pack ((1 lsl 27) lor (size lsl 24) lor code)
let utf_decode size u = decoded size (to_int u)
let utf_decode_invalid size = pack ((size lsl 24) lor 0xfffd)
let utf_decode_is_valid outcome = unpack outcome lsr 27 = 1
let utf_decode_length outcome = (unpack outcome lsr 24) land 7
let utf_decode_uchar outcome = unsafe_of_int (unpack outcome land 0xffffff)

(* The decoders of String and Bytes. They are given the next four bytes, with no_byte for those past the end. *)

let no_byte = -1
let continues byte = byte >= 0x80 && byte <= 0xbf
let shift_in bits byte = (bits lsl 6) lor (byte land 0x3f)

(* The narrower ranges rule out encodings longer than needed, surrogates, and whatever is above max. *)
let can_follow first second =
  match first with
  | 0xe0 -> second >= 0xa0 && second <= 0xbf
  | 0xed -> second >= 0x80 && second <= 0x9f
  | 0xf0 -> second >= 0x90 && second <= 0xbf
  | 0xf4 -> second >= 0x80 && second <= 0x8f
  | _ -> first >= 0xc2 && first <= 0xf3 && continues second

(* For a first byte that is not ASCII. A failure takes the bytes that could have begun a character, and at least one. *)
let decode_utf_8 first second third fourth =
  if not (can_follow first second) then utf_decode_invalid 1
  else if first < 0xe0 then decoded 2 (shift_in (first land 0x1f) second)
  else if not (continues third) then utf_decode_invalid 2
  else if first < 0xf0 then decoded 3 (shift_in (shift_in (first land 0x0f) second) third)
  else if not (continues fourth) then utf_decode_invalid 3
  else decoded 4 (shift_in (shift_in (shift_in (first land 0x07) second) third) fourth)

let code_unit big_endian first second = if big_endian then (first lsl 8) lor second else (second lsl 8) lor first

let decode_utf_16 big_endian first second third fourth =
  let high = code_unit big_endian first second in
  let low = code_unit big_endian third fourth in
  if second = no_byte then utf_decode_invalid 1
  else if is_valid high then decoded 2 high
  else if high >= 0xdc00 || third = no_byte then utf_decode_invalid 2
  else if fourth = no_byte then utf_decode_invalid 3
  else if low < 0xdc00 || low > 0xdfff then utf_decode_invalid 2
  else decoded 4 (0x10000 + ((high land 0x3ff) lsl 10) + (low land 0x3ff))
