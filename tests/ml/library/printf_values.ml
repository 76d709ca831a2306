(* Every function of Printf, on formats that are values. *)
let seed = ref 2024
let below bound = seed := ((!seed * 1103515245) + 12345) land 0x7fffffff; (!seed lsr 8) mod bound
let pick choices = choices.(below (Array.length choices))
let digest text = String.fold_left (fun sum c -> ((sum * 31) + Char.code c) land 0xfffffff) 7 text

let check name case =
  let results = Buffer.create 64 in
  for _ = 1 to 20 do
    Buffer.add_string results (try case () with Invalid_argument message -> message)
  done;
  print_endline (name ^ " " ^ string_of_int (digest (Buffer.contents results)))

let with_buffer use = let buffer = Buffer.create 1 in use buffer; Buffer.contents buffer

(* These take an int and a string, and suit any kind of output. *)
let any_format () : _ format6 =
  match below 6 with
  | 0 -> "%d %s"
  | 1 -> "[%5x|%-6S]%!"
  | 2 -> "@[<hov %d>@ %s@]@.@@@;<1 2>@<3>"
  | 3 -> "%+04d%%" ^^ "%@%8s"
  | 4 -> "@{<%i>%s@}@x"
  | _ -> "" ^^ "%#o" ^^ "%,%s"

let with_arguments print =
  let n = below 100000 in
  let text = pick [| ""; "a"; "two\nlines"; "\"quoted\"" |] in
  print n text

let any_float () =
  let whole = float_of_int (below 100000) in
  let magnitude = whole /. pick [| 1.; 3.; 64.; 1e300; 1e-300; 1024. |] in
  if below 8 = 0 then pick [| 0.; -0.; infinity; neg_infinity; 5e-324; min_float; max_float; 1.5; 2.5 |]
  else if below 2 = 0 then magnitude
  else -.magnitude

let () =
  check "sprintf" (fun () -> with_arguments (Printf.sprintf (any_format ())));
  check "ksprintf" (fun () -> with_arguments (Printf.ksprintf String.uppercase_ascii (any_format ())));
  check "kprintf" (fun () -> with_arguments (Printf.kprintf String.escaped (any_format ())));
  check "bprintf" (fun () -> with_buffer (fun buffer -> with_arguments (Printf.bprintf buffer (any_format ()))));
  check "ibprintf" (fun () -> with_buffer (fun buffer -> with_arguments (Printf.ibprintf buffer (any_format ()))));
  check "kbprintf" (fun () -> with_arguments (Printf.kbprintf Buffer.contents (Buffer.create 1) (any_format ())));
  check "ikbprintf" (fun () -> with_arguments (Printf.ikbprintf Buffer.contents (Buffer.create 1) (any_format ())));
  check "ifprintf" (fun () -> with_arguments (Printf.ifprintf 3 (any_format ())); "done");
  check "ikfprintf" (fun () -> with_arguments (Printf.ikfprintf string_of_int 3 (any_format ())));
  check "source" (fun () -> string_of_format (any_format ()));
  check "printers" (fun () ->
      let format : _ format = "%a<%t>" in
      let n = below 100 in
      Printf.sprintf format (fun () -> string_of_int) n (fun () -> "t"));
  check "buffer printers" (fun () ->
      let format : _ format = "(%a<%t>)" in
      let n = below 100 in
      let add_length buffer = Buffer.add_string buffer (string_of_int (Buffer.length buffer)) in
      with_buffer (fun buffer -> Printf.bprintf buffer format (fun buffer -> Printf.bprintf buffer "%d") n add_length));
  List.iter
    (fun format -> check (string_of_format format) (fun () -> Printf.sprintf format (any_float ())))
    [ "%h"; "%H"; "%+h"; "% .3h"; "%.0h"; "%.1h"; "%.15h"; "%-25h"; "%#F"; "%+#F"; "%#.2F"; "%F"; "%g"; "%.3e" ];
  List.iter
    (fun format -> check (string_of_format format) (fun () -> Printf.sprintf format (Int32.of_int (below 2000 - 1000))))
    [ "%ld"; "%lu"; "%#lx"; "%12lo" ];
  List.iter
    (fun format -> check (string_of_format format) (fun () -> Printf.sprintf format (Int64.of_int (below 2000 - 1000))))
    [ "%Ld"; "%Lu"; "%LX" ];
  check "scanning only" (fun () -> Printf.sprintf (if below 2 = 0 then "%[a-z]" else "%_d%s") "text")

let () =
  for _ = 1 to 4 do
    with_arguments (Printf.printf (any_format ()));
    with_arguments (Printf.fprintf stdout (any_format ()));
    with_arguments (Printf.kfprintf (fun channel -> output_char channel '\n') stdout (any_format ()))
  done;
  let nothing : _ format = "%s%!" in
  Printf.eprintf nothing "";
  let format : _ format = "first %t %d\n" in
  let waiting = Printf.printf format (fun channel -> output_string channel "second") in
  print_string "nothing yet\n";
  waiting 1;
  waiting 2
