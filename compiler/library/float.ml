type t = float

external parse : string -> float = "%parse_float"
external can_parse : string -> bool = "%is_float"
external abs : float -> float = "%fabs"
external round : float -> float = "%fround"
external trunc : float -> float = "%ftrunc"
external floor : float -> float = "%ffloor"
external ceil : float -> float = "%fceil"
external sqrt : float -> float = "%fsqrt"
external exp : float -> float = "%fexp"
external log : float -> float = "%flog"
external sin : float -> float = "%fsin"
external cos : float -> float = "%fcos"
external pow : float -> float -> float = "%fpow"
external rem : float -> float -> float = "%frem"
external of_int : int -> float = "%float_of_int"
external to_int : float -> int = "%int_of_float"
let pi = 3.141592653589793
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let epsilon = epsilon_float
let is_nan (x : float) = x <> x
let is_finite x = abs x < infinity
let is_integer x = is_finite x && trunc x = x
let compare (a : float) b = compare a b
let equal a b = compare a b = 0
let is_below a b = a < b || (a = b && 1. /. a < 1. /. b)
let min a b = if is_nan a || is_below a b then a else b
let max a b = if is_nan a || is_below b a then a else b
let to_string x = string_of_float x

let of_string_opt text =
  let rec first index = if index < String.length text && Char.is_space text.[index] then first (index + 1) else index in
  let bare = String.concat "" (String.split_on_char '_' (String.sub text (first 0) (String.length text - first 0))) in
  if can_parse bare then Some (parse bare) else None

let of_string text = float_of_string text
