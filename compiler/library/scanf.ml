type input = {
  name : string;
  (* Gives the code of the next character, or -1 at the end. *)
  fetch : unit -> int;
  (* The character that has been fetched and not consumed, if has_next. It is '\000' at the end of the input. *)
  mutable next : char;
  mutable has_next : bool;
  mutable is_over : bool;
  mutable fetched : int;
  mutable lines : int;
  mutable tokens : int;
  (* The token that is being read, and how many more characters its width allows. *)
  token : Buffer.t;
  mutable room : int;
}

type ('a, 'b, 'c, 'd) scanner = ('a, input, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
type ('a, 'b, 'c, 'd) scanner_opt = ('a, input, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

exception Scan_failure of string

(* Characters. *)

let make_input name fetch =
  { name; fetch; next = '\000'; has_next = false; is_over = false; fetched = 0; lines = 0; tokens = 0;
    token = Buffer.create 32; room = 0 }

let fetch_next input =
  let code = if input.is_over then -1 else input.fetch () in
  if code < 0 then begin
    input.is_over <- true;
    input.next <- '\000'
  end
  else begin
    input.next <- Char.unsafe_chr code;
    input.has_next <- true;
    input.fetched <- input.fetched + 1;
    if code = Char.code '\n' then input.lines <- input.lines + 1
  end

let peek input =
  if not input.has_next then fetch_next input;
  input.next

let at_end input =
  if not input.has_next then fetch_next input;
  input.is_over

let peek_or_raise input = if at_end input then raise End_of_file else input.next
let consume input = input.has_next <- false
let position input = if input.has_next then input.fetched - 1 else input.fetched
let fetch_with read () = match read () with c -> Char.code c | exception End_of_file -> -1

module Scanning = struct
  type in_channel = input
  type scanbuf = in_channel
  type file_name = string

  let from_string text =
    let index = ref 0 in
    let fetch () =
      let at = !index in
      if at = String.length text then -1 else (index := at + 1; Char.code (String.unsafe_get text at))
    in
    make_input "unnamed character string" fetch

  let from_function read = make_input "unnamed function" (fetch_with read)
  let from_channel channel = make_input "unnamed Stdlib input channel" (fetch_with (fun () -> input_char channel))
  let stdin = make_input "-" (fetch_with (fun () -> input_char Stdlib.stdin))
  let stdib = stdin
  let close_in (_ : input) = ()
  let end_of_input input = at_end input
  let beginning_of_input input = input.fetched = 0
  let name_of_input input = input.name
end

let fail message = raise (Scan_failure message)
let too_short what = fail ("scanning of " ^ what ^ " failed: the specified length was too short for token")
let mismatch wanted found =
  fail ("looking for " ^ Conversions.quoted_char wanted ^ ", found " ^ Conversions.quoted_char found)

let expect input wanted =
  let found = peek_or_raise input in
  if found = wanted then consume input else mismatch wanted found

let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false

let rec match_literal input text at =
  if at < String.length text then begin
    let c = String.unsafe_get text at in
    if c = ' ' then while is_blank (peek input) do consume input done
    else begin
      if c = '\n' && peek input = '\r' then consume input;
      expect input c
    end;
    let is_doubled = c = '@' && at + 1 < String.length text && text.[at + 1] = '@' in
    match_literal input text (if is_doubled then at + 2 else at + 1)
  end

(* Tokens. *)

let limit number = if number < 0 then max_int else number
let start_token input conversion = input.room <- limit conversion.Formats.width

let end_token input =
  let text = Buffer.contents input.token in
  Buffer.clear input.token;
  input.tokens <- input.tokens + 1;
  text

let has_more input = input.room <> 0 && not (at_end input)

(* The next character that the token may have, or else '\000'. *)
let ahead input = if input.room = 0 then '\000' else peek input

let skip input =
  consume input;
  input.room <- input.room - 1

let keep_as input c =
  Buffer.add_char input.token c;
  skip input

let keep input = keep_as input input.next

(* Keeps the next character if it is this one, or its capital. *)
let accept input c = Char.lowercase_ascii (ahead input) = c && (keep input; true)

(* Integers. *)

let digit_value c =
  match c with
  | '0' .. '9' -> Char.code c - Char.code '0'
  | 'a' .. 'f' -> Char.code c - Char.code 'a' + 10
  | 'A' .. 'F' -> Char.code c - Char.code 'A' + 10
  | _ -> 16

let rec any_digits input radix =
  let c = ahead input in
  if digit_value c < radix then (keep input; any_digits input radix)
  else if c = '_' then (skip input; any_digits input radix)

let some_digits input radix =
  if input.room = 0 then too_short (if radix = 10 then "decimal digits" else "digits");
  let c = peek_or_raise input in
  if digit_value c >= radix then begin
    let kind = match radix with 2 -> "valid binary" | 8 -> "valid octal" | 10 -> "decimal" | _ -> "valid hexadecimal" in
    fail ("character " ^ Conversions.quoted_char c ^ " is not a " ^ kind ^ " digit")
  end;
  any_digits input radix

let optional_sign input = match peek_or_raise input with '+' | '-' -> keep input | _ -> ()
let signed_decimal input = optional_sign input; some_digits input 10

let signed_in_any_radix input =
  optional_sign input;
  if peek_or_raise input <> '0' then some_digits input 10
  else begin
    keep input;
    match ahead input with
    | 'x' | 'X' -> keep input; some_digits input 16
    | 'o' -> keep input; some_digits input 8
    | 'b' -> keep input; some_digits input 2
    | _ -> any_digits input 10
  end

let integer_token input conversion =
  start_token input conversion;
  match conversion.Formats.letter with
  | 'd' -> signed_decimal input; end_token input
  | 'i' -> signed_in_any_radix input; end_token input
  | 'u' -> some_digits input 10; "0u" ^ end_token input
  | 'o' -> some_digits input 8; "0o" ^ end_token input
  | _ -> some_digits input 16; "0x" ^ end_token input

let read_int input conversion =
  match conversion.Formats.letter with
  | 'n' -> position input
  | 'l' -> input.lines
  | 'N' | 'L' -> input.tokens
  | _ -> (
    let text = integer_token input conversion in
    match conversion.Formats.size with
    | 'l' -> Int32.to_int (Int32.of_string text)
    | 'L' -> Int64.to_int (Int64.of_string text)
    | 'n' -> Nativeint.to_int (Nativeint.of_string text)
    | _ -> int_of_string text)

(* Floats. *)

let bad_float () = fail "no dot or exponent part found in float token"
let bad_hexadecimal () = fail "not a valid float in hexadecimal notation"

(* The digits after the point, of which the precision allows only so many. *)
let fraction input radix precision =
  let beyond = input.room - min input.room precision in
  input.room <- input.room - beyond;
  if radix = 16 then some_digits input 16 else if digit_value (ahead input) < 10 then any_digits input 10;
  input.room <- input.room + beyond

let decimal_tail input precision =
  if accept input '.' then fraction input 10 precision;
  if accept input 'e' then signed_decimal input

let at_binary_exponent input = Char.lowercase_ascii (ahead input) = 'p'

let hexadecimal_tail input precision =
  if accept input '.' && has_more input && not (at_binary_exponent input) then fraction input 16 precision;
  if accept input 'p' then if has_more input then signed_decimal input else bad_hexadecimal ()

let decimal_float input precision =
  optional_sign input;
  any_digits input 10;
  decimal_tail input precision

let hexadecimal_float input precision =
  let spell word = String.iter (fun c -> ignore (peek input); if not (accept input c) then bad_hexadecimal ()) word in
  let spell_rest word = if has_more input then spell word else bad_hexadecimal () in
  if has_more input then optional_sign input;
  if accept input 'n' then spell_rest "an"
  else if accept input 'i' then spell_rest "nfinity"
  else if accept input '0' && accept input 'x' then begin
    if has_more input && ahead input <> '.' && not (at_binary_exponent input) then some_digits input 16;
    hexadecimal_tail input precision
  end
  else bad_hexadecimal ()

(* A float as OCaml's source would have it, with a point or an exponent. *)
let literal_float input precision =
  if has_more input then optional_sign input;
  let first = ahead input in
  if digit_value first >= 10 then bad_float ();
  keep input;
  if first = '0' && accept input 'x' then begin
    if has_more input then some_digits input 16;
    if ahead input = '.' || at_binary_exponent input then hexadecimal_tail input precision else bad_float ()
  end
  else begin
    any_digits input 10;
    match ahead input with '.' | 'e' | 'E' -> decimal_tail input precision | _ -> bad_float ()
  end

let read_float input conversion =
  start_token input conversion;
  let precision = limit conversion.Formats.precision in
  (match conversion.Formats.letter with
   | 'F' -> literal_float input precision
   | 'h' | 'H' -> hexadecimal_float input precision
   | _ -> decimal_float input precision);
  float_of_string (end_token input)

(* Characters and strings between quotes. *)

let next_within input what =
  if input.room = 0 then too_short what
  else if at_end input then fail ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token")
  else input.next

let bad_escape c = fail ("illegal escape character " ^ Conversions.quoted_char c)

(* Moves on to the next digit of an escape. The digits of one count as a single character of the width. *)
let escape_digit input radix =
  consume input;
  let c = peek input in
  if digit_value c < radix then digit_value c else bad_escape c

(* What follows a backslash. *)
let escape input =
  match next_within input "a Char" with
  | '\\' | '\'' | '"' -> keep input
  | 'n' -> keep_as input '\n'
  | 't' -> keep_as input '\t'
  | 'b' -> keep_as input '\b'
  | 'r' -> keep_as input '\r'
  | 'x' ->
    let high = escape_digit input 16 in
    let low = escape_digit input 16 in
    keep_as input (Char.unsafe_chr ((16 * high) + low));
    input.room <- input.room - 2
  | '0' .. '9' as first ->
    let tens = escape_digit input 10 in
    let units = escape_digit input 10 in
    let code = (100 * digit_value first) + (10 * tens) + units in
    if code > 255 then fail ("bad character decimal encoding \\" ^ string_of_int code);
    keep_as input (Char.unsafe_chr code);
    input.room <- input.room - 2
  | c -> bad_escape c

let skip_quote input quote =
  expect input quote;
  input.room <- input.room - 1

let quoted_char input =
  skip_quote input '\'';
  if next_within input "a Char" = '\\' then (skip input; escape input) else keep input;
  ignore (next_within input "a Char");
  skip_quote input '\''

let next_in_string input = next_within input "a String"

(* A backslash at the end of a line joins it to the next one, without that line's indentation. As in OCaml,
   a backslash and a lone carriage return swallow the character after them. *)
let escape_in_string input =
  let join_lines () =
    skip input;
    while next_in_string input = ' ' do skip input done
  in
  match next_in_string input with
  | '\n' -> join_lines ()
  | '\r' ->
    skip input;
    if next_in_string input = '\n' then join_lines () else keep_as input '\r'
  | _ -> escape input

let quoted_string input =
  skip_quote input '"';
  while next_in_string input <> '"' do
    if input.next = '\\' then (skip input; escape_in_string input) else keep input
  done;
  skip input

(* Plain characters and strings. *)

let word input = while has_more input && not (is_blank input.next) do keep input done

let text_until input stop =
  while has_more input && Char.code input.next <> stop do keep input done;
  if has_more input then consume input

let members input set stop =
  let is_member c = String.unsafe_get set (Char.code c) <> '\000' && Char.code c <> stop in
  while (not (at_end input)) && input.room > 0 && is_member input.next do keep input done;
  if stop >= 0 && not (at_end input) then expect input (Char.unsafe_chr stop)

let read_string input conversion =
  start_token input conversion;
  let stop = conversion.Formats.stop in
  (match conversion.Formats.letter with
   | 'S' -> quoted_string input
   | '[' -> members input conversion.Formats.set stop
   | _ -> if stop < 0 then word input else text_until input stop);
  end_token input

let read_char input conversion =
  let c = peek_or_raise input in
  if conversion.Formats.letter = 'c' && conversion.Formats.width = 0 then c
  else begin
    input.room <- max_int;
    if conversion.Formats.letter = 'C' then quoted_char input else keep input;
    (end_token input).[0]
  end

let read_bool input =
  (match peek_or_raise input with
   | 't' -> input.room <- String.length "true"
   | 'f' -> input.room <- String.length "false"
   | c -> fail ("the character " ^ Conversions.quoted_char c ^ " cannot start a boolean"));
  word input;
  match end_token input with
  | "true" -> true
  | "false" -> false
  | text -> fail ("invalid boolean '" ^ text ^ "'")

(* Formats. *)

let expect_end input = if not (at_end input) then fail "end of input not found"

let scanner_of input =
  { Formats.literal = (fun text -> match_literal input text 0);
    Formats.at_end = (fun () -> expect_end input);
    Formats.int = (fun conversion -> read_int input conversion);
    Formats.float = (fun conversion -> read_float input conversion);
    Formats.string = (fun conversion -> read_string input conversion);
    Formats.char = (fun conversion -> read_char input conversion);
    Formats.bool = (fun _ -> read_bool input) }

(* Nothing is read until the receiver has been given, and the receiver's own exceptions are not handled. *)
let scan input on_success on_error format =
  format.Formats.scan (fun read receiver ->
      Buffer.clear input.token;
      match read input (scanner_of input) with
      | give -> on_success (give receiver)
      | exception ((Scan_failure _ | Failure _ | End_of_file) as error) -> on_error input error
      | exception Invalid_argument message ->
        invalid_arg (message ^ " in format " ^ Conversions.quoted_string format.Formats.source))

let raise_with_position input = function
  | Scan_failure message | Failure message ->
    fail ("scanf: bad input at char number " ^ string_of_int (position input) ^ ": " ^ message)
  | error -> raise error

let kscanf input on_error format = scan input (fun result -> result) on_error format
let ksscanf text on_error format = kscanf (Scanning.from_string text) on_error format
let bscanf input format = kscanf input raise_with_position format
let sscanf text format = bscanf (Scanning.from_string text) format
let scanf format = bscanf Scanning.stdin format
let bscanf_opt input format = scan input (fun result -> Some result) (fun _ _ -> None) format
let sscanf_opt text format = bscanf_opt (Scanning.from_string text) format
let scanf_opt format = bscanf_opt Scanning.stdin format

(* Standard input is the only channel, and its next character has to be kept from one call to the next. *)
let kfscanf (_ : Stdlib.in_channel) on_error format = kscanf Scanning.stdin on_error format
let fscanf channel format = kfscanf channel raise_with_position format

let unescaped text =
  let input = Scanning.from_string ("\"" ^ text ^ "\"") in
  input.room <- max_int;
  match quoted_string input; expect_end input with
  | () -> end_token input
  | exception (Scan_failure _ as error) -> raise_with_position input error
