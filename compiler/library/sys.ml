type backend_type = Native | Bytecode | Other of string
type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

exception Break

(* Whether the program has a handler that could see the check fail. If not, the instruction's own trap is enough. *)
external catches_bounds : unit -> bool = "%catches_bounds"
external catches_division : unit -> bool = "%catches_division"
external unfinished : unit -> 'a = "%unfinished"
external unreachable : unit -> 'a = "%unreachable"
external stop : int -> unit = "exit"
external next_line : unit -> string = "read_line"
external argument_count : unit -> int = "arg_count"
external argument : int -> string = "arg"
external time : unit -> float = "cpu_time"
external random_seed : unit -> int = "random_seed"

(* Takes constant time, and is true only if the two are one object. *)
external identical : 'a -> 'a -> bool = "%identical"
external opaque_identity : 'a -> 'a = "%identity"
let argv = Array.init (argument_count ()) argument
let executable_name = if argument_count () = 0 then "" else argument 0
let word_size = 64
let int_size = 64

let check_index index length =
  if catches_bounds () && not (Int.unsigned_less index length) then raise (Invalid_argument "index out of bounds")
let check_range name start count length = if start < 0 || count < 0 || start > length - count then invalid_arg name

(* `seck cps` writes a loop as a call of one of these, if its body may capture. *)
let rec for_up (first : int) last body = if first <= last then (body first; if first < last then for_up (first + 1) last body)
let rec for_down (first : int) last body = if first >= last then (body first; if first > last then for_down (first - 1) last body)
let rec while_loop test body = if test () then (body (); while_loop test body)

(* A program sees the same machine on every host. *)
let big_endian = false
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let backend_type = Other "seck"
let ocaml_version = "4.13.1"
let interactive = ref false
let runtime_variant () = ""
let runtime_parameters () = ""
let runtime_warnings = ref false
let enable_runtime_warnings enabled = runtime_warnings := enabled
let runtime_warnings_enabled () = !runtime_warnings

(* These are OCaml's bounds. The memory limit is met long before them. *)
let max_array_length = 0x3f_ffff_ffff_ffff
let max_floatarray_length = max_array_length
let max_string_length = 0x1ff_ffff_ffff_fff7

(* The environment is empty. *)
let getenv (_ : string) : string = raise Not_found
let getenv_opt (_ : string) : string option = None

let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28

(* No signal ever arrives. A behaviour is kept only so that `signal` can give it back. *)
let behaviors : (int * signal_behavior) list ref = ref []

let signal number behavior =
  let previous = match List.assoc_opt number !behaviors with Some previous -> previous | None -> Signal_default in
  behaviors := (number, behavior) :: List.remove_assoc number !behaviors;
  previous

let set_signal number behavior = ignore (signal number behavior)
let catch_break enabled = set_signal sigint (if enabled then Signal_handle (fun _ -> raise Break) else Signal_default)
