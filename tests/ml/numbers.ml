(* Integer and float primitives, their literals and their printing. *)
let ints l = print_endline (String.concat " " (List.map string_of_int l))
let floats l = print_endline (String.concat " " (List.map string_of_float l))
let rounded l = List.iter (Printf.printf "%.6f ") l; print_newline ()
let bools l = print_endline (String.concat " " (List.map string_of_bool l))

let () =
  ints [ 7 / 2; -7 / 2; 7 / -2; 7 mod 3; -7 mod 3; 7 mod -3; abs (-4); succ 1; pred 0; ~-5; - (-3) ];
  ints [ 12 land 10; 12 lor 10; 12 lxor 10; lnot 5; 1 lsl 20; 1024 lsr 3; -16 asr 2; -1 land 255 ];
  ints [ 0xff; 0o17; 0b1010; 1_000_000; 1 + 2 * 3 - 4 / 2; 2 * 3 lsl 1 + 1; 1 - 2 - 3; 1 lsl 2 lsl 1 ];
  ints [ truncate 2.9; int_of_float (-2.9); min 3 (-3); max 3 (-3); int_of_string "-0012" ];
  bools [ max_int > 1 lsl 40; min_int < 0; max_int + min_int = -1; max_int + 1 = min_int ];
  floats [ 1.; 0.1; -0.; 100.; 1e3; 1.5e-7; 1e21; 123456789012.; 1234567890123.; 1. /. 3.; 0.1 +. 0.2; 1_0.2_5 ];
  floats [ 2. ** 10.; 2. ** 3. ** 2.; -2. ** 2.; sqrt 2.; ~-.1.5; abs_float (-2.5); float 3; float_of_int (-4) ];
  floats [ floor 2.5; ceil 2.5; floor (-2.5); ceil (-2.5); mod_float 7.5 2.; mod_float (-7.5) 2. ];
  floats [ infinity; neg_infinity; float_of_string "2.5e2"; float_of_string "-3"; min 1.5 0.5; max 1.5 0.5 ];
  rounded [ sin 1.; cos 1.; tan 1.; asin 0.5; acos 0.5; atan 1.; atan2 (-1.) (-1.); exp 1.; log 10. ];
  bools [ nan = nan; nan <> nan; nan < 1.; nan >= 1.; 0. = -0.; infinity > 1e308; 1. /. 0. = infinity ];
  ints [ compare nan nan; compare nan 1.; compare 1. nan; compare 0.5 0.25 ];
  print_float 2.50;
  print_char ' ';
  print_float (3. *. 4. -. 2.);
  print_char ' ';
  print_int (-0);
  print_newline ()
