(* The compiler knows these fields by their positions, to compare and hash only the bytes in use. *)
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

let blit buffer from target start count =
  Sys.check_range "Buffer.blit" from count buffer.length;
  Sys.check_range "Buffer.blit" start count (Bytes.length target);
  Bytes.unsafe_blit buffer.bytes from target start count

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

(* What follows makes room, writes beyond the end, and only then moves the end. So a call that is cut adds no part of
   a number or a character. *)
let reserve buffer count = if buffer.length + count > Bytes.length buffer.bytes then grow buffer (buffer.length + count)
let advance buffer count = buffer.length <- buffer.length + count

let add_subbytes buffer bytes start count =
  Sys.check_range "Buffer.add_substring/add_subbytes" start count (Bytes.length bytes);
  reserve buffer count;
  Bytes.unsafe_blit bytes start buffer.bytes buffer.length count;
  advance buffer count

let add_utf_8_uchar buffer u =
  reserve buffer 4;
  advance buffer (Bytes.set_utf_8_uchar buffer.bytes buffer.length u)

let add_utf_16be_uchar buffer u =
  reserve buffer 4;
  advance buffer (Bytes.set_utf_16be_uchar buffer.bytes buffer.length u)

let add_utf_16le_uchar buffer u =
  reserve buffer 4;
  advance buffer (Bytes.set_utf_16le_uchar buffer.bytes buffer.length u)

let add_uint16_le buffer n = reserve buffer 2; Bytes.set_uint16_le buffer.bytes buffer.length n; advance buffer 2
let add_uint16_be buffer n = reserve buffer 2; Bytes.set_uint16_be buffer.bytes buffer.length n; advance buffer 2
let add_int32_le buffer n = reserve buffer 4; Bytes.set_int32_le buffer.bytes buffer.length n; advance buffer 4
let add_int32_be buffer n = reserve buffer 4; Bytes.set_int32_be buffer.bytes buffer.length n; advance buffer 4
let add_int64_le buffer n = reserve buffer 8; Bytes.set_int64_le buffer.bytes buffer.length n; advance buffer 8
let add_int64_be buffer n = reserve buffer 8; Bytes.set_int64_be buffer.bytes buffer.length n; advance buffer 8
let add_uint8 buffer n = add_char buffer (Char.unsafe_chr (n land 0xff))
let add_int8 buffer n = add_uint8 buffer n
let add_int16_le buffer n = add_uint16_le buffer n
let add_int16_be buffer n = add_uint16_be buffer n
let add_uint16_ne buffer n = add_uint16_le buffer n
let add_int16_ne buffer n = add_uint16_le buffer n
let add_int32_ne buffer n = add_int32_le buffer n
let add_int64_ne buffer n = add_int64_le buffer n

let add_channel buffer channel count =
  if count < 0 then invalid_arg "Buffer.add_channel";
  for _ = 1 to count do add_char buffer (input_char channel) done

(* Sequences *)

let to_seqi buffer =
  let rec from index () =
    if index >= buffer.length then Seq.Nil
    else Seq.Cons ((index, Bytes.unsafe_get buffer.bytes index), from (index + 1))
  in
  from 0

let to_seq buffer = Seq.map snd (to_seqi buffer)
let add_seq buffer chars = Seq.iter (add_char buffer) chars

let of_seq chars =
  let buffer = create 32 in
  add_seq buffer chars;
  buffer

(* Substitution *)

let rec end_of_name text index =
  if index = String.length text then index
  else match text.[index] with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> end_of_name text (index + 1) | _ -> index

(* The position of the bracket that closes the one at start. *)
let closing_bracket text start closing =
  let rec from index depth =
    if index = String.length text then raise Not_found
    else if text.[index] = text.[start] then from (index + 1) (depth + 1)
    else if text.[index] <> closing then from (index + 1) depth
    else if depth > 0 then from (index + 1) (depth - 1)
    else index
  in
  from (start + 1) 0

(* The name of the variable that follows a dollar sign, and the position after it. Any character can begin one. *)
let variable_at text start =
  if start = String.length text then raise Not_found;
  match text.[start] with
  | ('(' | '{') as opening ->
    let stop = closing_bracket text start (if opening = '(' then ')' else '}') in
    (String.sub text (start + 1) (stop - start - 1), stop + 1)
  | _ ->
    let stop = end_of_name text (start + 1) in
    (String.sub text start (stop - start), stop)

let add_substitute buffer f text =
  let rec from index =
    if index < String.length text then
      match text.[index] with
      | '$' ->
        let name, next = variable_at text (index + 1) in
        add_string buffer (f name);
        from next
      | '\\' when index + 1 < String.length text ->
        if text.[index + 1] <> '$' then add_char buffer '\\';
        add_char buffer text.[index + 1];
        from (index + 2)
      | c ->
        add_char buffer c;
        from (index + 1)
  in
  from 0
