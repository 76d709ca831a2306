type t = float
type fpclass = Stdlib.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external parse : string -> float = "%parse_float"
external can_parse : string -> bool = "%is_float"
external neg : float -> float = "%fneg"
external add : float -> float -> float = "%fadd"
external sub : float -> float -> float = "%fsub"
external mul : float -> float -> float = "%fmul"
external div : float -> float -> float = "%fdiv"
external abs : float -> float = "%fabs"
external round : float -> float = "%fround"
external trunc : float -> float = "%ftrunc"
external floor : float -> float = "%ffloor"
external ceil : float -> float = "%fceil"
external sqrt : float -> float = "%fsqrt"
external exp : float -> float = "%fexp"
external log : float -> float = "%flog"
external log10 : float -> float = "%flog10"
external sin : float -> float = "%fsin"
external cos : float -> float = "%fcos"
external tan : float -> float = "%ftan"
external asin : float -> float = "%fasin"
external acos : float -> float = "%facos"
external atan : float -> float = "%fatan"
external atan2 : float -> float -> float = "%fatan2"
external sinh : float -> float = "%fsinh"
external cosh : float -> float = "%fcosh"
external tanh : float -> float = "%ftanh"
external pow : float -> float -> float = "%fpow"
external rem : float -> float -> float = "%frem"
external of_int : int -> float = "%float_of_int"
external to_int : float -> int = "%int_of_float"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float

let hypot x y = hypot x y
let cbrt x = FloatMath.cbrt x
let exp2 x = pow 2. x
let log2 x = FloatMath.log2 x
let expm1 x = FloatMath.expm1 x
let log1p x = FloatMath.log1p x
let acosh x = FloatMath.acosh x
let asinh x = FloatMath.asinh x
let atanh x = FloatMath.atanh x
let erf x = FloatMath.erf x
let erfc x = FloatMath.erfc x

let fma a b c = FloatBits.fma a b c
let next_after x target = FloatBits.next_after x target
let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let copy_sign x sign = FloatBits.copy_sign x sign
let sign_bit x = FloatBits.sign_bit x
let frexp x = FloatBits.frexp x
let ldexp x exponent = FloatBits.ldexp x exponent
let modf x = modf x
let classify_float x = classify_float x

let is_nan (x : float) = x <> x
let is_finite x = abs x < infinity
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && trunc x = x
let compare (a : float) b = compare a b
let equal a b = compare a b = 0
let hash (x : float) = Hashtbl.hash x

(* As `<`, except that -0. is below 0. *)
let is_below a b = a < b || (a = b && 1. /. a < 1. /. b)
let min a b = if is_nan a || is_below a b then a else b
let max a b = if is_nan a || is_below b a then a else b
let min_max a b = (min a b, max a b)
let min_num a b = if is_nan b || is_below a b then a else b
let max_num a b = if is_nan b || is_below b a then a else b
let min_max_num a b = (min_num a b, max_num a b)
let to_string x = string_of_float x

let of_string_opt text =
  let text = if String.contains text '_' then String.concat "" (String.split_on_char '_' text) else text in
  let length = String.length text in
  let char_at index = if index < length then String.unsafe_get text index else '\000' in
  let rec skip_spaces index = match char_at index with ' ' | '\t' .. '\r' -> skip_spaces (index + 1) | _ -> index in
  let start = skip_spaces 0 in
  let negative = char_at start = '-' in
  let digits = if negative || char_at start = '+' then start + 1 else start in
  if char_at digits = '0' && Char.lowercase_ascii (char_at (digits + 1)) = 'x' then
    match FloatBits.parse_hexadecimal text (digits + 2) with
    | Some size when negative -> Some (-.size)
    | result -> result
  else
    let bare = String.unsafe_sub text start (length - start) in
    if can_parse bare then Some (parse bare) else None

let of_string text = float_of_string text

(* Within this module, `Array` is still the module of all arrays. *)
module Array = struct
  type t = floatarray

  let length (array : t) = Array.length array
  let get (array : t) index = Array.get array index
  let set (array : t) index x = Array.set array index x
  let unsafe_get (array : t) index = Array.unsafe_get array index
  let unsafe_set (array : t) index x = Array.unsafe_set array index x
  let make count x : t = if count < 0 then invalid_arg "Float.Array.create" else Array.unsafe_make count x
  let create count = make count 0.
  let init count f : t = if count < 0 then invalid_arg "Float.Array.init" else Array.init count f
  let append (front : t) back = Array.append front back
  let concat arrays : t = Array.concat arrays
  let copy (array : t) = Array.copy array

  let sub array start count =
    Sys.check_range "Float.Array.sub" start count (length array);
    Array.unsafe_sub array start count

  let fill array start count x =
    Sys.check_range "Float.Array.fill" start count (length array);
    Array.unsafe_fill array start count x

  (* OCaml's message has this small `a`. *)
  let blit source from target start count =
    Sys.check_range "Float.array.blit" from count (length source);
    Sys.check_range "Float.array.blit" start count (length target);
    Array.unsafe_blit source from target start count

  let to_list (array : t) = Array.to_list array
  let of_list list : t = Array.of_list list
  let iter f (array : t) = Array.iter f array
  let iteri f (array : t) = Array.iteri f array
  let map f (array : t) : t = Array.map f array
  let mapi f (array : t) : t = Array.mapi f array
  let fold_left f start (array : t) = Array.fold_left f start array
  let fold_right f (array : t) start = Array.fold_right f array start
  let check_lengths name a b = if length a <> length b then invalid_arg (name ^ ": arrays must have the same length")
  let iter2 f a b = check_lengths "Float.Array.iter2" a b; Array.iter2 f a b
  let map2 f a b : t = check_lengths "Float.Array.map2" a b; Array.map2 f a b
  let for_all holds (array : t) = Array.for_all holds array
  let exists holds (array : t) = Array.exists holds array
  let mem wanted array = exists (fun x -> equal x wanted) array
  let mem_ieee wanted array = exists (fun x -> x = wanted) array
  let sort order (array : t) = Array.sort order array
  let stable_sort order (array : t) = Array.stable_sort order array
  let fast_sort order (array : t) = Array.fast_sort order array
  let to_seq (array : t) = Array.to_seq array
  let to_seqi (array : t) = Array.to_seqi array
  let of_seq items : t = Array.of_seq items
  let map_to_array f (array : t) = Array.map f array
  let map_from_array f array : t = Array.map f array
end

module ArrayLabels = struct
  include Array

  let init count ~f = Array.init count f
  let sub array ~pos ~len = Array.sub array pos len
  let fill array ~pos ~len x = Array.fill array pos len x
  let blit ~src ~src_pos ~dst ~dst_pos ~len = Array.blit src src_pos dst dst_pos len
  let iter ~f array = Array.iter f array
  let iteri ~f array = Array.iteri f array
  let map ~f array = Array.map f array
  let mapi ~f array = Array.mapi f array
  let fold_left ~f ~init array = Array.fold_left f init array
  let fold_right ~f array ~init = Array.fold_right f array init
  let iter2 ~f a b = Array.iter2 f a b
  let map2 ~f a b = Array.map2 f a b
  let for_all ~f array = Array.for_all f array
  let exists ~f array = Array.exists f array
  let mem wanted ~set = Array.mem wanted set
  let mem_ieee wanted ~set = Array.mem_ieee wanted set
  let sort ~cmp array = Array.sort cmp array
  let stable_sort ~cmp array = Array.stable_sort cmp array
  let fast_sort ~cmp array = Array.fast_sort cmp array
  let map_to_array ~f array = Array.map_to_array f array
  let map_from_array ~f array = Array.map_from_array f array
end
