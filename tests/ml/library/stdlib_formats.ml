(* The values of Stdlib that work on formats. *)

let () =
  let both = format_of_string "%d and " ^^ "%s\n" in
  Printf.printf both 1 "two";
  print_string (string_of_format "%5.2f%%\n")
