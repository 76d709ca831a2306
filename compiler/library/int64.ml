type t = int64

external of_int : int -> int64 = "%identity"
external to_int : int64 -> int = "%identity"
let zero = of_int 0
let one = of_int 1
let minus_one = of_int (-1)
let max_int = of_int max_int
let min_int = of_int min_int

let neg n = of_int (-to_int n)
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = of_int (to_int a mod to_int b)
let succ n = of_int (to_int n + 1)
let pred n = of_int (to_int n - 1)
let abs n = of_int (abs (to_int n))

let logand a b = of_int (to_int a land to_int b)
let logor a b = of_int (to_int a lor to_int b)
let logxor a b = of_int (to_int a lxor to_int b)
let lognot n = of_int (lnot (to_int n))
let shift_left n count = of_int (to_int n lsl count)
let shift_right n count = of_int (to_int n asr count)
let shift_right_logical n count = of_int (to_int n lsr count)

let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let min a b = if to_int a <= to_int b then a else b
let max a b = if to_int a >= to_int b then a else b
let hash n = Hashtbl.hash (to_int n)

let unsigned_compare a b = compare (add a min_int) (add b min_int)
let unsigned_to_int n = if to_int n < 0 then None else Some (to_int n)

let unsigned_div a b =
  if to_int b > 0 then of_int (Int.unsigned_div (to_int a) (to_int b))
  else if to_int b = 0 then div a b
  else if Int.unsigned_less (to_int a) (to_int b) then zero
  else one

let unsigned_rem a b = sub a (mul (unsigned_div a b) b)

let of_int32 n = of_int (Int32.to_int n)
let to_int32 n = Int32.of_int (to_int n)
external of_nativeint : nativeint -> int64 = "%identity"
external to_nativeint : int64 -> nativeint = "%identity"
let bits_of_float x = of_int (FloatBits.to_bits x)
let float_of_bits n = FloatBits.of_bits (to_int n)
let of_float x = of_int (int_of_float x)
let to_float n = float_of_int (to_int n)
let of_string_opt text = match Int.parse text with Some n -> Some (of_int n) | None -> None
let of_string text = match Int.parse text with Some n -> of_int n | None -> failwith "Int64.of_string"
let to_string n = string_of_int (to_int n)
let format template n = IntFormat.apply template (to_int n) (to_int n)
let swap_bytes n = of_int (Int.reversed_bytes 8 (to_int n))
