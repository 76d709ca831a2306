(* Arguments, the end of input, standard error, and leaving early. *)
let rec read_all lines = match read_line () with line -> read_all (line :: lines) | exception End_of_file -> lines

let () =
  Printf.printf "%d arguments\n" (Array.length Sys.argv - 1);
  Printf.printf "%d lines\n" (List.length (read_all []));
  prerr_string "a note ";
  prerr_endline "on standard error";
  flush stderr;
  print_string "printed before exit";
  (try if Array.length Sys.argv = 1 then exit 0 with Not_found -> ());
  print_endline "never printed"
