(* No backtrace is ever recorded: each is empty, and no slot is ever made. *)
type t = exn
type raw_backtrace = Empty_backtrace
type raw_backtrace_entry = private int
type raw_backtrace_slot = Raw_slot
type backtrace_slot = Unknown_slot
type location = { filename : string; line_number : int; start_char : int; end_char : int }

external name : exn -> string = "%exception_name"
external show_arguments : exn -> (string -> string) -> (float -> string) -> string list = "%exception_arguments"
let arguments failure = show_arguments failure Conversions.quoted_string string_of_float

(* These keep the two globals out of programs that never change them. *)
external has_printers : unit -> bool = "%uses Printexc.register_printer"
external sets_recording : unit -> bool = "%uses Printexc.record_backtrace"

let printers : (exn -> string option) list ref = ref []
let register_printer printer = printers := printer :: !printers
let is_recording = ref false
let record_backtrace wanted = is_recording := wanted
let backtrace_status () = if sets_recording () then !is_recording else false

let located (file, line, column) width message =
  let characters = string_of_int column ^ "-" ^ string_of_int (column + width) in
  "File \"" ^ file ^ "\", line " ^ string_of_int line ^ ", characters " ^ characters ^ ": " ^ message

let to_string_default = function
  | Out_of_memory -> "Out of memory"
  | Stack_overflow -> "Stack overflow"
  | Match_failure place -> located place 5 "Pattern matching failed"
  | Assert_failure place -> located place 6 "Assertion failed"
  | Undefined_recursive_module place -> located place 6 "Undefined recursive module"
  | failure -> (
    match arguments failure with
    | [] -> name failure
    | shown -> name failure ^ "(" ^ String.concat ", " shown ^ ")")

(* A printer that raises is passed over. *)
let rec first_answer failure = function
  | [] -> None
  | printer :: older -> (
    match printer failure with
    | Some text -> Some text
    | None -> first_answer failure older
    | exception _ -> first_answer failure older)

let rec use_printers failure =
  let answer = if has_printers () then first_answer failure !printers else None in
  match (answer, failure) with
  | None, Fun.Finally_raised cause -> Some ("Fun.Finally_raised: " ^ to_string cause)
  | _ -> answer

and to_string failure = match use_printers failure with Some text -> text | None -> to_string_default failure

let report heading failure = prerr_endline (heading ^ to_string failure)
let print f x = try f x with failure -> report "Uncaught exception: " failure; raise failure
let catch f x = try f x with failure -> report "Uncaught exception: " failure; exit 2
let default_uncaught_exception_handler failure Empty_backtrace = report "Fatal error: exception " failure
let exn_slot_name failure = name failure
let exn_slot_id failure = Hashtbl.hash (name failure)

let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
let get_raw_backtrace () = Empty_backtrace
let get_callstack (_ : int) = Empty_backtrace
let print_raw_backtrace (_ : out_channel) Empty_backtrace = ()
let raw_backtrace_to_string Empty_backtrace = ""
let raise_with_backtrace failure Empty_backtrace = raise failure
let raw_backtrace_length Empty_backtrace = 0
let raw_backtrace_entries Empty_backtrace : raw_backtrace_entry array = [||]
let backtrace_slots Empty_backtrace : backtrace_slot array option = None
let backtrace_slots_of_raw_entry (_ : raw_backtrace_entry) : backtrace_slot array option = None
let convert_raw_backtrace_slot Raw_slot = Unknown_slot
let get_raw_backtrace_next_slot Raw_slot : raw_backtrace_slot option = None

let get_raw_backtrace_slot Empty_backtrace (_ : int) : raw_backtrace_slot =
  invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"

module Slot = struct
  type t = backtrace_slot

  let is_raise (_ : t) = false
  let is_inline (_ : t) = false
  let location (_ : t) : location option = None
  let name (_ : t) : string option = None
  let format (_ : int) (_ : t) : string option = None
end
