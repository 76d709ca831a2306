type t = { mutable bytes : bytes; mutable length : int }

let create size = { bytes = Bytes.create (max 1 (min size 65536)); length = 0 }
let length buffer = buffer.length
let contents buffer = Bytes.unsafe_sub_string buffer.bytes 0 buffer.length
let to_bytes buffer = Bytes.sub buffer.bytes 0 buffer.length
let clear buffer = buffer.length <- 0
let reset buffer = buffer.length <- 0
let truncate buffer count =
  if count < 0 || count > buffer.length then invalid_arg "Buffer.truncate" else buffer.length <- count
let nth buffer at = if at < 0 || at >= buffer.length then invalid_arg "Buffer.nth" else Bytes.unsafe_get buffer.bytes at
let sub buffer start count =
  Sys.check_range "Buffer.sub" start count buffer.length; Bytes.unsafe_sub_string buffer.bytes start count

(* Never inlined, being recursive, so that its callers stay small enough to be. *)
let rec grow buffer needed =
  let bytes = Bytes.create (max needed (2 * Bytes.length buffer.bytes)) in
  Bytes.unsafe_blit buffer.bytes 0 bytes 0 buffer.length;
  buffer.bytes <- bytes

let add_char buffer c =
  let at = buffer.length in
  if at = Bytes.length buffer.bytes then grow buffer 0;
  Bytes.unsafe_set buffer.bytes at c;
  buffer.length <- at + 1

let add_string buffer text =
  let stop = buffer.length + String.length text in
  if stop > Bytes.length buffer.bytes then grow buffer stop;
  Bytes.unsafe_blit_string text 0 buffer.bytes buffer.length (String.length text);
  buffer.length <- stop

let add_substring buffer text start count =
  Sys.check_range "Buffer.add_substring/add_subbytes" start count (String.length text);
  add_string buffer (String.unsafe_sub text start count)

let add_bytes buffer bytes = add_string buffer (Bytes.to_string bytes)
let add_buffer buffer other = add_string buffer (contents other)
let output_buffer channel buffer = output_string channel (contents buffer)
