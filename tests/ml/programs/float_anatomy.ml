(* Takes floats apart, converts them to half precision, and compares ways to add them up. *)
type parts = { negative : bool; exponent : int; fraction : int64 }
type kind = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let split x =
  let bits = Int64.bits_of_float x in
  { negative = bits < 0L;
    exponent = Int64.(to_int (shift_right_logical bits 52)) land 0x7ff;
    fraction = Int64.logand bits 0xF_FFFF_FFFF_FFFFL }

let describe : kind -> string = function
  | FP_normal -> "normal" | FP_subnormal -> "subnormal" | FP_zero -> "zero"
  | FP_infinite -> "infinite" | FP_nan -> "nan"

module Half : sig
  type t = private int
  val of_float : ?round:[ `Nearest | `Down | `Up ] -> float -> t
  val to_float : t -> float
end = struct
  type t = int

  let of_float ?(round = `Nearest) x =
    let sign = if Float.sign_bit x then 0x8000 else 0 and x = Float.abs x in
    let whole = match round with `Nearest -> Float.round | `Down -> floor | `Up -> ceil in
    if x > 0x1.ffcp15 then sign lor 0x7c00
    else if x < 0x1p-14 then sign lor truncate (whole (x /. 0x1p-24))
    else
      let m, e = frexp x in
      sign lor (((e + 13) lsl 10) + truncate (whole (m *. 0x800p0)))

  let to_float h =
    let size = match (h lsr 10) land 31, float (h land 0x3ff) with
      | 0, m -> m *. 0x1p-24
      | 31, _ -> infinity
      | e, m -> ldexp (0x1p10 +. m) (e - 25) in
    if h land 0x8000 = 0 then size else -.size
end

module Sum = struct
  type acc = { total : float; lost : float } [@@warning "-69"]

  let naive = List.fold_left ( +. ) 0.

  let neumaier xs =
    let add { total; lost } x =
      let next = total +. x in
      let big, small = Float.(if abs total >= abs x then (total, x) else (x, total)) in
      { total = next; lost = lost +. (big -. next +. small) }
    in
    let acc = List.fold_left add { total = 0.; lost = 0. } xs in
    acc.total +. acc.lost
end

let () =
  [ 1.; -0x1.8p1; 0.1; 0x1.921fb54442d18p+1; 0x0.0000000000001p-1022; -0.; 0x1P-20; 1e5 ] |> List.iter (fun x ->
    let { negative; exponent; fraction } = split x in
    let through round = Half.(to_float (of_float ~round x)) in
    Printf.printf "%-9s %b %4d %013Lx %h: half %04x, between %g and %g\n" (describe (classify_float x)) negative
      exponent fraction x (Half.of_float x :> int) (through `Down) (through `Up));
  let xs = [ 1.; 0x1p100; 0x0.8p0 +. 0.5; -0x1p100 ] in
  Printf.printf "%F %F\n" (Sum.naive xs) (Sum.neumaier xs);
  Printf.printf "%b %b\n" (Float.succ 1. -. 1. = 0x1p-52) (float_of_string "0x1.4p3" = 10.)
