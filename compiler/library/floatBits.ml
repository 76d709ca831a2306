(* Operations on floats whose results are exact or rounded just once. A float has a sign bit, 11 bits of exponent
   with a bias of 1023, and 52 bits of fraction. *)

external to_bits : float -> int = "%bits_of_float"
external of_bits : int -> float = "%float_of_bits"
let sign_bit x = to_bits x < 0
let copy_sign x sign = if sign_bit sign then -.abs_float x else abs_float x
let is_finite_nonzero x = x <> 0. && abs_float x < infinity

(* For an exponent from -1022 to 1023. *)
let power_of_two exponent = of_bits ((exponent + 1023) lsl 52)

(* The e for which 2^(e-1) <= |x| < 2^e. *)
let exponent x =
  let biased x = (to_bits x lsr 52) land 0x7ff in
  if abs_float x < min_float then biased (x *. power_of_two 64) - 1022 - 64 else biased x - 1022

(* x without its exponent: its size is at least 0.5 and less than 1. *)
let significand x =
  let normal = if abs_float x < min_float then x *. power_of_two 64 else x in
  of_bits (to_bits normal land lnot (0x7ff lsl 52) lor (1022 lsl 52))

let frexp x = if is_finite_nonzero x then (significand x, exponent x) else (x, 0)

(* Where there are two multiplications, the first is exact. *)
let ldexp x count =
  if -1022 <= count && count <= 1023 then x *. power_of_two count
  else if not (is_finite_nonzero x) then x
  else
    let total = exponent x + max (-4096) (min count 4096) in
    if total > 1024 then x *. infinity
    else if total > -1022 then significand x *. 2. *. power_of_two (total - 1)
    else significand x *. power_of_two (max total (-1100) + 1022) *. power_of_two (-1022)

let next_after x target =
  if x <> x || target <> target then nan
  else if x = target then target
  else if x = 0. then copy_sign (of_bits 1) target
  else of_bits (if (x < target) = (x > 0.) then to_bits x + 1 else to_bits x - 1)

(* n / 2^count to the nearest, ties to even, for 0 <= n < 2^62 and count > 0. *)
let shift_rounding n count =
  if count > 62 then 0 else (n + (1 lsl (count - 1)) - 1 + ((n lsr count) land 1)) lsr count

(* The float nearest to n * 2^scale, for 0 <= n < 2^62. A subnormal result has no bits below 2^-1074. *)
let of_scaled n scale =
  let excess = -1074 - scale in
  if excess > 0 && (excess > 9 || n < 1 lsl (53 + excess)) then ldexp (float (shift_rounding n excess)) (-1074)
  else ldexp (float n) scale

(* The 53 bits of x, as a positive integer whose unit is 2^(exponent x - 53). *)
let mantissa x = int_of_float (abs_float (significand x) *. power_of_two 53)

(* The 32 bits of the nearest single-precision float, which has 8 bits of exponent and 23 of fraction. *)
let to_single x =
  let size =
    if x <> x then 0x7fc0_0000
    else if x = 0. then 0
    else if exponent x > 128 then 0x7f80_0000
    else if exponent x < -125 then shift_rounding (mantissa x) (29 - 125 - exponent x)
    (* The leading bit of the mantissa, and any carry from rounding, are added to the exponent. *)
    else ((exponent x + 125) lsl 23) + shift_rounding (mantissa x) 29
  in
  if sign_bit x then size lor 0x8000_0000 else size

let of_single bits =
  let biased = (bits lsr 23) land 0xff in
  let fraction = bits land 0x7f_ffff in
  let size =
    if biased = 0xff then if fraction = 0 then infinity else nan
    else if biased = 0 then float fraction *. power_of_two (-149)
    else float (fraction lor 0x80_0000) *. power_of_two (biased - 150)
  in
  if bits land 0x8000_0000 = 0 then size else -.size

(* Exactly what rounding takes from a +. b (Knuth). *)
let sum_error a b =
  let sum = a +. b in
  let b_part = sum -. a in
  a -. (sum -. b_part) +. (b -. b_part)

(* Exactly what rounding takes from a *. b, if that is far from overflow and underflow (Dekker). *)
let product_error a b =
  let upper_half x =
    let spread = x *. 134217729. in
    spread -. (spread -. x)
  in
  let a_high = upper_half a in
  let b_high = upper_half b in
  let a_low = a -. a_high in
  let b_low = b -. b_high in
  (a_high *. b_high) -. (a *. b) +. (a_high *. b_low) +. (a_low *. b_high) +. (a_low *. b_low)

(* An inexact sum becomes the neighbour whose last bit is 1, so that a later rounding cannot take it for a tie. *)
let sum_to_odd a b =
  let sum = a +. b in
  let error = sum_error a b in
  if error = 0. || to_bits sum land 1 = 1 then sum else next_after sum (error *. infinity)

(* (a * b + c) * 2^scale, for a and b near 1 (Boldo and Melquiond). *)
let scaled_fma a b c scale =
  let high = c +. (a *. b) in
  let low = sum_to_odd (sum_error c (a *. b)) (product_error a b) in
  let sum = high +. low in
  if sum = 0. then 0.
  else
    (* A subnormal result is rounded again, so three more bits record on which side of `sum` the truth lies. *)
    let error = sum_error high low in
    let side = if error = 0. then 0 else if (error > 0.) = (sum > 0.) then 1 else -1 in
    copy_sign (of_scaled ((8 * mantissa sum) + side) (scale + exponent sum - 56)) sum

let fma a b c =
  if not (is_finite_nonzero a && is_finite_nonzero b) then (a *. b) +. c
  else if c = 0. then a *. b
  else if not (is_finite_nonzero c) then c
  else
    let scale = exponent a + exponent b in
    let gap = exponent c - scale in
    (* Far above the product, c is the answer. Far below it, only the sign of c matters. *)
    if gap > 60 then c
    else scaled_fma (significand a) (significand b) (significand c *. power_of_two (max gap (-200))) scale

(* The signed decimal number that fills the text from `start`. One that is beyond any float's range is cut down. *)
let parse_exponent text start =
  let length = String.length text in
  let negative = start < length && text.[start] = '-' in
  let first = if negative || (start < length && text.[start] = '+') then start + 1 else start in
  let rec digits at value =
    if at = length then Some (if negative then -value else value)
    else
      let digit = Int.digit_value text.[at] in
      if digit < 10 then digits (at + 1) (min ((10 * value) + digit) (1 lsl 50)) else None
  in
  if first < length then digits first 0 else None

(* Reads what follows `0x`. Digits that do not fit in 60 bits only set the last bit, which is enough to break a tie. *)
let parse_hexadecimal text start =
  let rec digits at n scale after_point has_digit =
    if at = String.length text then if has_digit then Some (of_scaled n scale) else None
    else
      match text.[at] with
      | '.' when not after_point -> digits (at + 1) n scale true has_digit
      | ('p' | 'P') when has_digit ->
        (match parse_exponent text (at + 1) with Some power -> Some (of_scaled n (scale + power)) | None -> None)
      | c ->
        let digit = Int.digit_value c in
        let scale = if after_point then scale - 4 else scale in
        if digit >= 16 then None
        else if n < 1 lsl 56 then digits (at + 1) ((16 * n) + digit) scale after_point true
        else digits (at + 1) (n lor min digit 1) (scale + 4) after_point true
  in
  digits start 0 0 false false
