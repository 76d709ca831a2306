(* The functions of C's mathematical library for which the machine has no instruction. *)

let log_of_2 = 0.6931471805599453
let sqrt_of_pi = 1.772453850905516

(* Near 0, where the subtraction would cancel, this sums the Taylor series. *)
let expm1 x =
  let rec series n tail = if n < 3. then tail else series (n -. 1.) (1. +. (x /. n *. tail)) in
  if x = 0. then x else if abs_float x < 1. then x +. (x *. x /. 2. *. series 20. 1.) else exp x -. 1.

(* The second term makes up for the rounding of 1 + x. *)
let log1p x =
  let sum = 1. +. x in
  if sum = 1. then x else if sum = 0. || sum = infinity then log sum else log sum +. ((x -. (sum -. 1.)) /. sum)

(* Taking the exponent out makes a power of two exact. What remains is near 1, so that nothing cancels. *)
let log2 x =
  if not (FloatBits.is_finite_nonzero x) then log x
  else
    let whole = if FloatBits.significand x < 0.75 then FloatBits.exponent x - 1 else FloatBits.exponent x in
    float whole +. (log (FloatBits.ldexp x (-whole)) /. log_of_2)

(* One step of Newton's method, with the guess cubed exactly, mends the error of `**`. *)
let cbrt x =
  if not (FloatBits.is_finite_nonzero x) then x
  else
    let scale = FloatBits.exponent x / 3 in
    let cube = FloatBits.ldexp (abs_float x) (-3 * scale) in
    let guess = cube ** (1. /. 3.) in
    let square = guess *. guess in
    let lost = FloatBits.product_error square guess +. (FloatBits.product_error guess guess *. guess) in
    let excess = (square *. guess) -. cube +. lost in
    FloatBits.copy_sign (FloatBits.ldexp (guess -. (excess /. (3. *. square))) scale) x

(* Above 1e9, x * x + 1 and x * x - 1 are x * x, which might overflow. *)
let acosh x =
  let above = x -. 1. in
  if x < 1. then nan else if x > 1e9 then log x +. log_of_2 else log1p (above +. sqrt (above *. (x +. 1.)))

let asinh x =
  let size = abs_float x in
  let square = x *. x in
  let result = if size > 1e9 then log size +. log_of_2 else log1p (size +. (square /. (1. +. sqrt (1. +. square)))) in
  FloatBits.copy_sign result x

let atanh x =
  let size = abs_float x in
  if size > 1. then nan else FloatBits.copy_sign (0.5 *. log1p (2. *. size /. (1. -. size))) x

(* The Taylor series, for |x| < 1. The constant is 2 / sqrt pi - 1, which keeps more digits than 2 / sqrt pi. *)
let erf_near_zero x =
  let square = x *. x in
  let rec series n tail =
    if n = 0. then tail else series (n -. 1.) (-.square /. n *. ((1. /. ((2. *. n) +. 1.)) +. tail))
  in
  let tail = series 19. 0. in
  x +. (x *. (0.1283791670955126 +. (1.1283791670955126 *. tail)))

(* Laplace's continued fraction, for x >= 0.5. It converges faster as x grows. *)
let erfc_far_from_zero x =
  let square = x *. x in
  let rec fraction n tail = if n = 0. then tail else fraction (n -. 1.) (x +. (0.5 *. n /. tail)) in
  if x > 28. then 0.
  else
    let correction = 1. -. FloatBits.product_error x x in
    exp (-.square) *. (correction /. (sqrt_of_pi *. fraction (ceil (220. /. square) +. 16.) x))

let erf x =
  if x <> x then x
  else if abs_float x < 1. then erf_near_zero x
  else FloatBits.copy_sign (1. -. erfc_far_from_zero (abs_float x)) x

let erfc x = if x >= 0.5 then erfc_far_from_zero x else 1. -. erf x
