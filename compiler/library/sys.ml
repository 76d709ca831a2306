(* Whether the program has a handler that could see the check fail. If not, the instruction's own trap is enough. *)
external catches_bounds : unit -> bool = "%catches_bounds"
external catches_division : unit -> bool = "%catches_division"
external unreachable : unit -> 'a = "%unreachable"
external stop : int -> unit = "exit"
external next_line : unit -> string = "read_line"
external argument_count : unit -> int = "arg_count"
external argument : int -> string = "arg"
external opaque_identity : 'a -> 'a = "%identity"
let argv = Array.init (argument_count ()) argument
let word_size = 64
let int_size = 64
let check_index index length =
  if catches_bounds () && not (Int.unsigned_less index length) then raise (Invalid_argument "index out of bounds")
let check_range name start count length = if start < 0 || count < 0 || start > length - count then invalid_arg name
