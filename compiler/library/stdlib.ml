(* An external whose name starts with % is an instruction, or a primitive that the compiler expands for each type. *)

type 'a list = [] | ( :: ) of 'a * 'a list
type 'a option = None | Some of 'a
type 'a ref = { mutable contents : 'a }
type ('a, 'e) result = Ok of 'a | Error of 'e
type out_channel = Standard_output | Standard_error
type in_channel = Standard_input
type 'a cont = Continuation of ((unit -> 'a) -> unit)
type int32 = private int
type int64 = private int
type nativeint = private int
type 'a lazy_t = 'a Lazy.t
type floatarray = float array
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) Formats.t
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

exception Not_found
exception Exit
exception End_of_file
exception Division_by_zero
exception Stack_overflow
exception Out_of_memory
exception Sys_blocked_io
exception Sys_error of string
exception Failure of string
exception Invalid_argument of string
exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)
exception Undefined_recursive_module of (string * int * int)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%unequal"
external ( == ) : 'a -> 'a -> bool = "%same"
external ( != ) : 'a -> 'a -> bool = "%different"
external ( < ) : 'a -> 'a -> bool = "%less"
external ( <= ) : 'a -> 'a -> bool = "%less_equal"
external ( > ) : 'a -> 'a -> bool = "%greater"
external ( >= ) : 'a -> 'a -> bool = "%greater_equal"
external compare : 'a -> 'a -> int = "%compare"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

external not : bool -> bool = "%not"
let ( && ) a b = if a then b else false
let ( || ) a b = if a then true else b
let ( & ) a b = a && b
let ( or ) a b = a || b
let ( |> ) x f = f x
let ( @@ ) f x = f x
let ignore _ = ()
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) front back = match front with [] -> back | x :: rest -> x :: (rest @ back)

external ( + ) : int -> int -> int = "%add"
external ( - ) : int -> int -> int = "%sub"
external ( * ) : int -> int -> int = "%mul"
external ( ~- ) : int -> int = "%neg"
external ( ~+ ) : int -> int = "%identity"
external ( land ) : int -> int -> int = "%band"
external ( lor ) : int -> int -> int = "%bor"
external ( lxor ) : int -> int -> int = "%bxor"
external lnot : int -> int = "%bnot"
external ( lsl ) : int -> int -> int = "%shl"
external ( lsr ) : int -> int -> int = "%ushr"
external ( asr ) : int -> int -> int = "%shr"
let ( / ) a b = if Sys.catches_division () && b = 0 then raise Division_by_zero else Int.unchecked_div a b
let ( mod ) a b = if Sys.catches_division () && b = 0 then raise Division_by_zero else Int.unchecked_rem a b
let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then -n else n
let max_int = 0x7fff_ffff_ffff_ffff
let min_int = 0x8000_0000_0000_0000

let ref contents = { contents }
let ( ! ) cell = cell.contents
let ( := ) cell value = cell.contents <- value
let incr cell = cell.contents <- cell.contents + 1
let decr cell = cell.contents <- cell.contents - 1

external ( +. ) : float -> float -> float = "%fadd"
external ( -. ) : float -> float -> float = "%fsub"
external ( *. ) : float -> float -> float = "%fmul"
external ( /. ) : float -> float -> float = "%fdiv"
external ( ** ) : float -> float -> float = "%fpow"
external ( ~-. ) : float -> float = "%fneg"
external ( ~+. ) : float -> float = "%identity"
external mod_float : float -> float -> float = "%frem"
external abs_float : float -> float = "%fabs"
external sqrt : float -> float = "%fsqrt"
external floor : float -> float = "%ffloor"
external ceil : float -> float = "%fceil"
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
external float : int -> float = "%float_of_int"
external float_of_int : int -> float = "%float_of_int"
external truncate : float -> int = "%int_of_float"
external int_of_float : float -> int = "%int_of_float"
let infinity = 1e999
let neg_infinity = -1e999
let nan = 0. /. 0.

(* Scaling by a power of two is exact, and keeps the squares from overflowing or vanishing. *)
let hypot x y =
  let x = abs_float x and y = abs_float y in
  let larger = max x y in
  let scale = if larger > 1e150 then 2. ** -600. else if larger < 1e-150 then 2. ** 600. else 1. in
  let x = x *. scale and y = y *. scale in
  if x = infinity || y = infinity then infinity else sqrt ((x *. x) +. (y *. y)) /. scale

let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
let expm1 x = FloatMath.expm1 x
let log1p x = FloatMath.log1p x
let acosh x = FloatMath.acosh x
let asinh x = FloatMath.asinh x
let atanh x = FloatMath.atanh x
let copysign x sign = FloatBits.copy_sign x sign
let frexp x = FloatBits.frexp x
let ldexp x exponent = FloatBits.ldexp x exponent

let modf x =
  let whole = Float.trunc x in
  (copysign (if whole = x then 0. else x -. whole) x, whole)

let classify_float x =
  let size = abs_float x in
  if size = 0. then FP_zero
  else if size < min_float then FP_subnormal
  else if size < infinity then FP_normal
  else if size = infinity then FP_infinite
  else FP_nan

external ( ^ ) : string -> string -> string = "%string_concat"
external int_of_char : char -> int = "%identity"
let char_of_int code = if code < 0 || code > 255 then invalid_arg "char_of_int" else Char.unsafe_chr code
let string_of_bool truth = if truth then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string text = match bool_of_string_opt text with Some truth -> truth | None -> invalid_arg "bool_of_string"
external string_of_int : int -> string = "%string_of_int"
let int_of_string_opt text = Int.parse text
let int_of_string text = match Int.parse text with Some n -> n | None -> failwith "int_of_string"
let float_of_string_opt text = Float.of_string_opt text
let float_of_string text = match Float.of_string_opt text with Some x -> x | None -> failwith "float_of_string"
let valid_float_lexem text = Conversions.with_point text
let string_of_float x = Conversions.with_point (Conversions.general x 12)

let ( ^^ ) a b = Formats.append a b
let string_of_format format = Formats.source format
let format_of_string (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format

external print_string : string -> unit = "print"
external print_int : int -> unit = "print_int"
let print_char c = print_string (Conversions.char c)
let print_bytes bytes = print_string (Bytes.to_string bytes)
let print_float x = print_string (string_of_float x)
let print_newline () = print_string "\n"
let print_endline text = print_string text; print_string "\n"
external prerr_string : string -> unit = "eprint"
let prerr_char c = prerr_string (Conversions.char c)
let prerr_bytes bytes = prerr_string (Bytes.to_string bytes)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_string "\n"
let prerr_endline text = prerr_string text; prerr_string "\n"

let stdout = Standard_output
let stderr = Standard_error
let stdin = Standard_input
let output_string channel text =
  match channel with Standard_output -> print_string text | Standard_error -> prerr_string text
let output_char channel c = output_string channel (Conversions.char c)
let output_byte channel code = output_char channel (Char.unsafe_chr (code land 255))
let output_bytes channel bytes = output_string channel (Bytes.to_string bytes)
let output_binary_int channel n = for place = 3 downto 0 do output_byte channel (n asr (8 * place)) done

let output channel bytes start count =
  Sys.check_range "output" start count (Bytes.length bytes);
  output_string channel (Bytes.unsafe_sub_string bytes start count)

let output_substring channel text start count =
  Sys.check_range "output_substring" start count (String.length text);
  output_string channel (String.unsafe_sub text start count)

external flush_all : unit -> unit = "flush"
let flush = function Standard_output -> flush_all () | Standard_error -> ()

(* The streams belong to the host, so they stay open. They never translate line ends. *)
let close_out channel = flush channel
let close_out_noerr channel = flush channel
let close_in Standard_input = ()
let close_in_noerr Standard_input = ()
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
let set_binary_mode_in Standard_input (_ : bool) = ()

let read_line () =
  let line = if Lookahead.is_used () then Lookahead.rest_of_line () else Sys.next_line () in
  let length = String.length line in
  if length = 0 then raise End_of_file else String.sub line 0 (if line.[length - 1] = '\n' then length - 1 else length)
let input_line Standard_input = read_line ()
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())
let input_char Standard_input = Lookahead.take_char ()
let input_byte channel = int_of_char (input_char channel)

let input_binary_int channel =
  let rec read count n = if count = 0 then n else read (count - 1) ((n lsl 8) lor input_byte channel) in
  Int32.to_int (Int32.of_int (read 4 0))

let input Standard_input bytes start count =
  Sys.check_range "input" start count (Bytes.length bytes);
  if count = 0 then 0 else Lookahead.take bytes start count

let rec unsafe_really_input channel bytes start count =
  if count > 0 then
    let taken = input channel bytes start count in
    if taken = 0 then raise End_of_file else unsafe_really_input channel bytes (start + taken) (count - taken)

let really_input channel bytes start count =
  Sys.check_range "really_input" start count (Bytes.length bytes);
  unsafe_really_input channel bytes start count

let really_input_string channel count =
  let bytes = Bytes.create count in
  unsafe_really_input channel bytes 0 count;
  Bytes.to_string bytes

external uses_at_exit : unit -> bool = "%uses Stdlib.at_exit"
let exit_actions : (unit -> unit) list ref = ref []
let at_exit action = exit_actions := action :: !exit_actions

(* An action leaves the list before it runs, so it runs once even if it calls `exit`. *)
let rec do_at_exit () =
  match !exit_actions with
  | [] -> ()
  | action :: rest ->
    exit_actions := rest;
    action ();
    do_at_exit ()

let exit status =
  if uses_at_exit () then do_at_exit ();
  Sys.stop status;
  Sys.unreachable ()

(* Applied to a `fun`, the first four are part of the language. These definitions serve for any other use. *)
let reset0 body = reset0 (fun () -> body ())
let reset body = reset (fun () -> body ())
let shift0 body = shift0 (fun k -> body k)
let shift body = shift (fun k -> body k)

(* The continuation is given a computation, so that f runs in the context that was captured. *)
let callcc f = (shift0 (fun k -> k (fun () -> f (Continuation k)))) ()
let throw (Continuation k) value = shift0 (fun _ -> k (fun () -> value))
