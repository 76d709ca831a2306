type t = int

external unchecked_div : int -> int -> int = "%div"
external unchecked_rem : int -> int -> int = "%rem"
external unsigned_less : int -> int -> bool = "%ltu"
let zero = 0
let one = 1
let minus_one = -1
let max_int = max_int
let min_int = min_int
let add a b = a + b
let sub a b = a - b
let mul a b = a * b
let div a b = a / b
let rem a b = a mod b
let neg n = -n
let abs n = abs n
let succ n = n + 1
let pred n = n - 1
let logand a b = a land b
let logor a b = a lor b
let logxor a b = a lxor b
let lognot n = lnot n
let shift_left n count = n lsl count
let shift_right n count = n asr count
let shift_right_logical n count = n lsr count
let hash (n : int) = Hashtbl.hash n
let equal (a : int) b = a = b
let compare (a : int) b = compare a b
let min (a : int) b = min a b
let max (a : int) b = max a b
let to_string n = string_of_int n
let to_float n = float_of_int n
let of_float x = int_of_float x

(* The divisor must be positive. *)
let unsigned_div n divisor =
  let guess = unchecked_div (n lsr 1) divisor lsl 1 in
  if unsigned_less (n - (guess * divisor)) divisor then guess else guess + 1

let digit_value c =
  match c with
  | '0' .. '9' -> Char.code c - 48
  | 'a' .. 'f' -> Char.code c - 87
  | 'A' .. 'F' -> Char.code c - 55
  | _ -> 16

(* A number with a prefix may use all the bits; a decimal one must fit with its sign. *)
let parse_bits bits text =
  let length = String.length text in
  let char_at index = if index < length then String.unsafe_get text index else ' ' in
  let negative = char_at 0 = '-' in
  let start = if negative || char_at 0 = '+' then 1 else 0 in
  let prefix = if char_at start = '0' then Char.lowercase_ascii (char_at (start + 1)) else ' ' in
  let radix = match prefix with 'x' -> 16 | 'o' -> 8 | 'b' -> 2 | _ -> 10 in
  let prefixed = radix <> 10 || prefix = 'u' in
  let start = if prefixed then start + 2 else start in
  let sign_bit = 1 lsl (bits - 1) in
  let greatest = if prefixed then (2 * sign_bit) - 1 else if negative then sign_bit else sign_bit - 1 in
  let rec digits index value =
    if index = length then Some (if negative then -value else value)
    else if char_at index = '_' then digits (index + 1) value
    else
      let digit = digit_value (char_at index) in
      if digit >= radix || unsigned_less (unsigned_div (greatest - digit) radix) value then None
      else digits (index + 1) ((value * radix) + digit)
  in
  if digit_value (char_at start) < radix then digits start 0 else None

let parse text = parse_bits 64 text

(* The lowest count bytes of a number, in the other order. *)
let rec reversed_bytes count n =
  if count = 0 then 0 else ((n land 255) lsl (8 * (count - 1))) lor reversed_bytes (count - 1) (n lsr 8)
let swap_16 n = reversed_bytes 2 n
