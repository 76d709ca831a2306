(* The standard channels, and leaving the program. The expected output is for empty input. *)

let attempt name run =
  let outcome =
    try run () with
    | End_of_file -> "End_of_file"
    | Failure message | Invalid_argument message -> message
  in
  print_endline (name ^ " " ^ String.escaped outcome)

let bytes = Bytes.of_string "abcdef"
let ranges = [ (0, 0); (1, 3); (6, 0); (-1, 1); (2, -1); (4, 3) ]
let with_ranges name run = List.iter (fun (start, count) -> attempt name (fun () -> run start count)) ranges

let () =
  set_binary_mode_out stdout true;
  print_char 'a';
  print_string "b";
  print_bytes bytes;
  print_int (-1);
  print_float 2.;
  print_newline ();
  output_char stdout 'a';
  output_string stdout "b";
  output_bytes stdout bytes;
  output_byte stdout (256 + 67);
  output_binary_int stdout 0x1_4445_460a;
  with_ranges "output" (fun start count -> output stdout bytes start count; "");
  with_ranges "output_substring" (fun start count -> output_substring stdout "uvwxyz" start count; "");
  flush stdout;
  prerr_char 'a';
  prerr_string "b";
  prerr_bytes bytes;
  prerr_int 1;
  prerr_float 2.;
  prerr_newline ();
  prerr_endline "c";
  flush_all ();
  close_out stderr;
  close_out_noerr stderr

let () =
  set_binary_mode_in stdin true;
  attempt "read_int" (fun () -> string_of_int (read_int ()));
  attempt "read_int_opt" (fun () -> string_of_bool (read_int_opt () = None));
  attempt "read_float" (fun () -> string_of_float (read_float ()));
  attempt "read_float_opt" (fun () -> string_of_bool (read_float_opt () = None));
  attempt "input_char" (fun () -> String.make 1 (input_char stdin));
  attempt "read_line" read_line;
  attempt "input_byte" (fun () -> string_of_int (input_byte stdin));
  attempt "input_binary_int" (fun () -> string_of_int (input_binary_int stdin));
  with_ranges "input" (fun start count -> string_of_int (input stdin bytes start count));
  with_ranges "really_input" (fun start count -> really_input stdin bytes start count; Bytes.to_string bytes);
  attempt "unsafe_really_input" (fun () -> unsafe_really_input stdin bytes 0 2; Bytes.to_string bytes);
  List.iter (fun count -> attempt "really_input_string" (fun () -> really_input_string stdin count)) [ -1; 0; 5 ];
  attempt "input_line" (fun () -> input_line stdin);
  attempt "input_line" (fun () -> input_line stdin);
  close_in stdin;
  close_in_noerr stdin

let () =
  at_exit (fun () -> print_endline "runs once");
  do_at_exit ();
  at_exit (fun () -> print_endline "last");
  at_exit (fun () -> print_endline "exits again"; exit 0);
  at_exit (fun () -> print_endline "first");
  exit 0
