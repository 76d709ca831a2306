(* Conversions, widths, precisions and flags. *)
let row = Printf.sprintf "|%-6s|%6.2f|%3d|"

let () =
  Printf.printf "plain\n";
  Printf.printf "%d %i %s %c %b %f %x %%\n%!" (-12) 34 "str" 'c' true 1.5 48879;
  Printf.printf "[%5d] [%-5d] [%05d] [%05d] [%2d]\n" 42 42 42 (-42) 12345;
  Printf.printf "[%4x] [%04x] [%-4x] [%x]\n" 255 255 255 0;
  Printf.printf "[%8s] [%-8s] [%2s] [%s]\n" "abc" "abc" "abcdef" "";
  Printf.printf "[%6b] [%-6b]\n" true false;
  Printf.printf "[%.0f] [%.0f] [%.0f] [%.1f] [%.3f] [%.10f]\n" 0.5 1.5 2.5 0.25 2.0005 (1. /. 3.);
  Printf.printf "[%8.2f] [%-8.2f] [%08.2f] [%08.2f] [%3f]\n" 3.14159 3.14159 3.14159 (-3.14159) 1e10;
  Printf.printf "[%f] [%f] [%.2f] [%.1f]\n" infinity neg_infinity (-0.001) 1e20;
  Printf.printf "100%% of %d%%\n" 5;
  Printf.printf "%s%s%s\n" "%d" "\\" "%";
  List.iter print_endline [ row "nut" 0.5 12; row "washer" 12.345 7 ];
  let tag = Printf.sprintf "%s#%03d" "item" in
  print_endline (String.concat " " (List.map tag [ 1; 22; 333; 4444 ]));
  print_endline (Printf.sprintf "(%s)" (Printf.sprintf "%c%c" 'o' 'k') ^ Printf.sprintf "");
  let _never = Printf.printf "not yet %d %d\n" 1 in
  flush stdout
