(* The host gives standard input a line at a time. This keeps the part of a line that has not been read. *)

type t = { mutable line : string; mutable position : int }

(* Only `available` puts a line in the buffer, so a program without it needs no buffer. *)
external is_used : unit -> bool = "%uses Lookahead.available"
let buffer = { line = ""; position = 0 }
let unread () = String.length buffer.line - buffer.position

(* How many characters are at hand, after fetching a line if there were none. It is 0 only at the end of input. *)
let available () =
  if unread () = 0 then begin
    buffer.line <- Sys.next_line ();
    buffer.position <- 0
  end;
  unread ()

let take_char () =
  if available () = 0 then raise End_of_file;
  let c = String.unsafe_get buffer.line buffer.position in
  buffer.position <- buffer.position + 1;
  c

(* Moves at most `wanted` characters into `bytes`, and says how many. *)
let take bytes start wanted =
  let count = min wanted (available ()) in
  Bytes.unsafe_blit_string buffer.line buffer.position bytes start count;
  buffer.position <- buffer.position + count;
  count

(* With its line end. This must not call `available`, or `is_used` would hold wherever lines are read. *)
let rest_of_line () =
  let count = unread () in
  if count = 0 then Sys.next_line ()
  else begin
    let rest = String.unsafe_sub buffer.line buffer.position count in
    buffer.position <- buffer.position + count;
    rest
  end
