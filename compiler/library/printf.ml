(* The compiler turns a literal format into calls of these. *)

external string : string -> string = "%identity"
external format_fixed : float -> int -> string = "%format_fixed"
external format_exp : float -> int -> string = "%format_exp"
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
  if head <= prefix_length digits then digits else in_thousands (String.sub digits 0 head) ^ "_" ^ String.sub digits head 3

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

let with_point text = if String.for_all (function '0' .. '9' | '-' -> true | _ -> false) text then text ^ "." else text

(* A float as OCaml's source would have it. *)
let literal sign x precision =
  if x <> x then "nan"
  else if x = infinity then "infinity"
  else if x = neg_infinity then "neg_infinity"
  else signed sign (with_point (general x precision))
