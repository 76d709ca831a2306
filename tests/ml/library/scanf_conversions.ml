(* Every function and conversion of Scanf, on generated input. *)
let seed = ref 2024
let below bound = seed := ((!seed * 1103515245) + 12345) land 0x7fffffff; (!seed lsr 8) mod bound
let pick choices = choices.(below (Array.length choices))
let digest text = String.fold_left (fun sum c -> ((sum * 31) + Char.code c) land 0xfffffff) 7 text

open Scanf

let describe = function
  | Scan_failure message -> "Scan_failure " ^ message
  | Failure message -> "Failure " ^ message
  | Invalid_argument message -> "Invalid_argument " ^ message
  | End_of_file -> "End_of_file"
  | _ -> "other"

let check name case =
  let results = Buffer.create 64 in
  for _ = 1 to 20 do Buffer.add_string results (try case () with error -> describe error) done;
  print_endline (name ^ " " ^ string_of_int (digest (Buffer.contents results)))

let text_of starts parts () =
  let start = pick starts in
  start ^ String.concat "" (List.init (below 5) (fun _ -> pick parts))

let integer = text_of [| ""; "-"; "+"; "0"; "1"; "0x"; "0b1"; "0o" |] [| "0"; "1"; "7"; "98"; "_"; "a"; "F"; " " |]
let wide = text_of [| ""; "-"; "0x" |] [| "2147483647"; "2147483648"; "4294967295"; "1"; " " |]
let decimal = text_of [| ""; "-"; "1"; "1."; "0.2" |] [| "0"; "25"; "_"; "."; "e"; "E-"; "e1"; " " |]
let hexadecimal = text_of [| "0x"; "-0x1"; "0X1."; "0xa.8"; "-inf"; "1" |] [| "f"; "."; "p"; "P-2"; "inity"; " " |]
let plain = text_of [| ""; "true"; "false"; "t" |] [| "a"; "bc"; " "; "\t"; "\n"; "\r\n"; ":"; "7"; "%"; "@" |]
let escapes = [| "a"; "\\n"; "\\\\"; "\\\""; "\\065"; "\\256"; "\\x4a"; "\\xg"; "\\q"; "\\\n  "; "\\"; "\""; "\"" |]
let string_literal = text_of [| "\""; "\""; "\""; "" |] escapes
let char_literal () = let inside = pick escapes in "'" ^ inside ^ pick [| "'"; "'"; "'"; "" |]

(* The result has the counters and the rest of the input too. *)
let check_formats generate show formats =
  let case format () =
    let input = Scanning.from_string (generate ()) in
    let result = try bscanf input format show with error -> describe error in
    result ^ bscanf input "%l%,%n%,%N%[\000-\255]" (Printf.sprintf " %d %d %d %s")
  in
  List.iter (fun format -> check (String.escaped (string_of_format format)) (case format)) formats

let () =
  check_formats integer string_of_int [ "%d"; "%i"; "%u"; "%x"; "%X"; "%o"; "%1d"; "%3i"; " %2x%!"; "%_d %d" ];
  check_formats wide Int32.to_string [ "%ld"; "%li"; "%lu" ];
  check_formats wide Int64.to_string [ "%Ld"; "%Li" ];
  check_formats wide Nativeint.to_string [ "%nd" ];
  check_formats decimal string_of_float [ "%f"; "%e"; "%g"; "%3f"; "%.1f"; "%F"; "%4F" ];
  check_formats hexadecimal string_of_float [ "%h"; "%5H"; "%.1h"; "%F" ];
  check_formats plain Fun.id
    [ "%s"; "%2s"; " %s "; "%s@:"; "%3s@\n"; "%[a-z]"; "%2[^ ]"; "%[a-z]@:"; "%_s\n%s"; "t%s"; "%_[^%%]%%%s" ];
  check_formats plain Char.escaped [ "%c"; "%0c"; "%_c %c"; "%_[a-z]%@%c" ];
  check_formats plain string_of_bool [ "%b"; "%B" ];
  check_formats string_literal Fun.id [ "%S"; "%5S" ];
  check_formats char_literal Char.escaped [ "%C" ]

let reader_of text =
  let index = ref (-1) in
  fun () -> incr index; if !index < String.length text then text.[!index] else raise End_of_file

let () =
  let on_error input error = Scanning.name_of_input input ^ describe error in
  let read_int input = bscanf input "%d" Fun.id in
  check "sscanf" (fun () -> sscanf (integer ()) "%d%s" (Printf.sprintf "%d,%s"));
  check "ksscanf" (fun () -> ksscanf (integer ()) on_error "%i" string_of_int);
  check "kscanf" (fun () -> kscanf (Scanning.from_function (reader_of (decimal ()))) on_error "%f" string_of_float);
  check "receiver raises" (fun () -> ksscanf (integer ()) on_error "%d" (fun _ -> failwith "receiver"));
  check "readers" (fun () -> sscanf (integer ()) ("%r" ^^ "%s %r") read_int (fun _ -> 1) (Printf.sprintf "%d,%s,%d"));
  check "reader raises" (fun () -> sscanf (integer ()) "%d\"%r" (fun _ -> invalid_arg "reader") (fun _ text -> text));
  check "bad reader" (fun () -> sscanf "" "%r\n" (fun _ -> invalid_arg "reader") Fun.id);
  check "unescaped" (fun () -> unescaped (text_of [| "" |] escapes ()));
  check "Scanning" (fun () ->
      let input = Scanning.from_string (plain ()) in
      let before = Scanning.beginning_of_input input in
      bscanf input "%s" ignore;
      let after = Scanning.beginning_of_input input in
      let is_over = Scanning.end_of_input input in
      Scanning.close_in input;
      Printf.sprintf "%b %b %b" before after is_over)

let () =
  let count = scanf " %d" Fun.id in
  for _ = 1 to count do scanf " %s %f" (Printf.printf "%s=%g\n") done;
  bscanf Scanning.stdib " %[^\n]\n" print_endline;
  (try scanf "%d" print_int with error -> print_endline (describe error));
  bscanf Scanning.stdin "%s %l%!" (Printf.printf "%s after %d lines\n");
  print_endline (Scanning.name_of_input Scanning.stdin);
  print_endline (Scanning.name_of_input (Scanning.from_channel stdin));
  fscanf stdin "%s" (Printf.printf "[%s]\n");
  kfscanf stdin (fun _ error -> print_endline (describe error)) "%c" print_char
