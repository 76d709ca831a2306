(* An external whose name starts with % is an instruction, or a primitive that the compiler expands for each type. *)

type 'a list = Nil | Cons of 'a * 'a list
type 'a option = None | Some of 'a
type 'a ref = { mutable contents : 'a }
type ('a, 'e) result = Ok of 'a | Error of 'e
type out_channel = Standard_output | Standard_error
type in_channel = Standard_input
type 'a cont = Continuation of ((unit -> 'a) -> unit)

exception Not_found
exception Exit
exception End_of_file
exception Division_by_zero
exception Stack_overflow
exception Out_of_memory
exception Failure of string
exception Invalid_argument of string
exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)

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
let string_of_float x = Printf.with_point (Printf.general x 12)

external print_string : string -> unit = "print"
external print_int : int -> unit = "print_int"
let print_char c = print_string (Printf.char c)
let print_bytes bytes = print_string (Bytes.to_string bytes)
let print_float x = print_string (string_of_float x)
let print_newline () = print_string "\n"
let print_endline text = print_string text; print_string "\n"
external prerr_string : string -> unit = "eprint"
let prerr_char c = prerr_string (Printf.char c)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_string "\n"
let prerr_endline text = prerr_string text; prerr_string "\n"

let stdout = Standard_output
let stderr = Standard_error
let stdin = Standard_input
let output_string channel text =
  match channel with Standard_output -> print_string text | Standard_error -> prerr_string text
let output_char channel c = output_string channel (Printf.char c)
external flush_all : unit -> unit = "flush"
let flush = function Standard_output -> flush_all () | Standard_error -> ()

let read_line () =
  let line = Sys.next_line () in
  let length = String.length line in
  if length = 0 then raise End_of_file else String.sub line 0 (if line.[length - 1] = '\n' then length - 1 else length)
let input_line Standard_input = read_line ()
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let exit status = Sys.stop status; Sys.unreachable ()

(* Applied to a `fun`, the first four are part of the language. These definitions serve for any other use. *)
let reset0 body = reset0 (fun () -> body ())
let reset body = reset (fun () -> body ())
let shift0 body = shift0 (fun k -> body k)
let shift body = shift (fun k -> body k)

(* The continuation is given a computation, so that f runs in the context that was captured. *)
let callcc f = (shift0 (fun k -> k (fun () -> f (Continuation k)))) ()
let throw (Continuation k) value = shift0 (fun _ -> k (fun () -> value))
