type t = int32

(* The upper 32 bits always repeat the sign. `of_extended` is for a number of which that is already true. *)
external of_extended : int -> int32 = "%identity"
external to_int : int32 -> int = "%identity"
let of_int n = of_extended ((n lsl 32) asr 32)
let to_unsigned n = to_int n land 0xffff_ffff
let zero = of_extended 0
let one = of_extended 1
let minus_one = of_extended (-1)
let max_int = of_extended 0x7fff_ffff
let min_int = of_extended (-0x8000_0000)

let neg n = of_int (-to_int n)
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = of_extended (to_int a mod to_int b)
let succ n = of_int (to_int n + 1)
let pred n = of_int (to_int n - 1)
let abs n = of_int (abs (to_int n))

let logand a b = of_extended (to_int a land to_int b)
let logor a b = of_extended (to_int a lor to_int b)
let logxor a b = of_extended (to_int a lxor to_int b)
let lognot n = of_extended (lnot (to_int n))
let shift_left n count = of_int (to_int n lsl count)
let shift_right n count = of_extended (to_int n asr count)
let shift_right_logical n count = of_int (to_unsigned n lsr count)

let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let min a b = if to_int a <= to_int b then a else b
let max a b = if to_int a >= to_int b then a else b
let hash n = Hashtbl.hash (to_int n)

let unsigned_compare a b = Int.compare (to_unsigned a) (to_unsigned b)
let unsigned_div a b = of_int (to_unsigned a / to_unsigned b)
let unsigned_rem a b = of_int (to_unsigned a mod to_unsigned b)
let unsigned_to_int n = Some (to_unsigned n)

let bits_of_float x = of_int (FloatBits.to_single x)
let float_of_bits n = FloatBits.of_single (to_unsigned n)
let of_float x = of_int (int_of_float x)
let to_float n = float_of_int (to_int n)
let of_string_opt text = match Int.parse_bits 32 text with Some n -> Some (of_int n) | None -> None
let of_string text = match Int.parse_bits 32 text with Some n -> of_int n | None -> failwith "Int32.of_string"
let to_string n = string_of_int (to_int n)
let format template n = IntFormat.apply template (to_int n) (to_unsigned n)
let swap_bytes n = of_int (Int.reversed_bytes 4 (to_int n))
