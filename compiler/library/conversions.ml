(* The compiler turns a literal format into calls of these. *)

external string : string -> string = "%identity"
external format_fixed : float -> int -> string = "%format_fixed"
external format_exp : float -> int -> string = "%format_exp"
external bits_of_float : float -> int = "%bits_of_float"
let char c = Bytes.unsafe_sub_string (Bytes.unsafe_make 1 c) 0 1
let quoted_string text = "\"" ^ String.escaped text ^ "\""
let quoted_char c = "'" ^ Char.escaped c ^ "'"
let fixed x precision = format_fixed x (abs precision)
let exponential x precision = format_exp x (abs precision)
let filling count c = String.make (max 0 count) c
let align_left width text = text ^ filling (abs width - String.length text) ' '
let align_right width text =
  if width < 0 then align_left width text else filling (width - String.length text) ' ' ^ text
let signed sign digits = if digits.[0] = '-' then digits else sign ^ digits
let prefixed prefix digits = if digits = "0" then digits else prefix ^ digits

(* The length of the sign or the `0x` that zeros go after. *)
let prefix_length text =
  match text.[0] with
  | '-' | '+' | ' ' -> 1
  | '0' when String.length text > 1 && Char.lowercase_ascii text.[1] = 'x' -> 2
  | _ -> 0

let pad_with_zeros width text =
  let length = String.length text and prefix = prefix_length text in
  if width < 0 then align_left width text
  else String.sub text 0 prefix ^ filling (width - length) '0' ^ String.sub text prefix (length - prefix)

let at_least_digits count text = pad_with_zeros (abs count + prefix_length text) text

let rec in_thousands digits =
  let head = String.length digits - 3 in
  if head <= prefix_length digits then digits
  else in_thousands (String.sub digits 0 head) ^ "_" ^ String.sub digits head 3

let rec unsigned radix n =
  let rest = Int.unsigned_div n radix in
  (if rest = 0 then "" else unsigned radix rest) ^ String.sub "0123456789abcdef" (n - (rest * radix)) 1

let without_trailing_zeros digits =
  let rec stop at = match digits.[at - 1] with '0' -> stop (at - 1) | '.' -> at - 1 | _ -> at in
  String.sub digits 0 (if String.contains digits '.' then stop (String.length digits) else String.length digits)

(* C's %g. *)
let general x precision =
  let precision = max 1 (abs precision) in
  let text = format_exp x (precision - 1) in
  let mark = String.search text 0 1 'e' in
  if mark < 0 then text
  else
    let suffix = String.sub text mark (String.length text - mark) in
    let exponent = int_of_float (Float.parse (String.sub suffix 1 (String.length suffix - 1))) in
    if exponent < -4 || exponent >= precision then without_trailing_zeros (String.sub text 0 mark) ^ suffix
    else without_trailing_zeros (format_fixed x (precision - 1 - exponent))

let with_point text =
  if String.for_all (function '0' .. '9' | '-' -> true | _ -> false) text then text ^ "." else text

(* Drops the low bits of a number, rounding to the nearest and ties to even. *)
let round_off bits n = if bits = 0 then n else (n + (1 lsl (bits - 1)) - 1 + ((n lsr bits) land 1)) lsr bits

(* A finite float without its sign. Its fraction has 52 bits, which make 13 digits. *)
let hexadecimal_magnitude x precision =
  let bits = bits_of_float (abs_float x) in
  let biased = bits lsr 52 in
  let significand = (bits land 0xf_ffff_ffff_ffff) + if biased = 0 then 0 else 1 lsl 52 in
  let exponent = if bits = 0 then 0 else max 1 biased - 1023 in
  let kept = if precision < 0 then 13 else min 13 precision in
  let digits = pad_with_zeros (kept + 1) (unsigned 16 (round_off (4 * (13 - kept)) significand)) in
  let pointed = String.sub digits 0 1 ^ "." ^ String.sub digits 1 kept in
  let number = if precision <= 0 then without_trailing_zeros pointed else pointed ^ filling (precision - kept) '0' in
  "0x" ^ number ^ "p" ^ signed "+" (string_of_int exponent)

(* %h. With a negative precision it has as many digits as it takes to be exact. *)
let hexadecimal x precision =
  if x <> x then "nan"
  else
    let magnitude = if abs_float x = infinity then "infinity" else hexadecimal_magnitude x precision in
    if x < 0. || 1. /. x < 0. then "-" ^ magnitude else magnitude

let is_finite x = abs_float x < infinity
let special_name x = if x <> x then "nan" else if x > 0. then "infinity" else "neg_infinity"

(* A float as OCaml's source would have it. *)
let literal sign x precision = if is_finite x then signed sign (with_point (general x precision)) else special_name x
let hexadecimal_literal sign x precision = if is_finite x then signed sign (hexadecimal x precision) else special_name x
