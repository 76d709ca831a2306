(* Strings, characters, buffers and their literals. *)
let quote s = print_endline ("<" ^ s ^ ">")
let rot13 = function
  | ('a' .. 'm' | 'A' .. 'M') as c -> Char.chr (Char.code c + 13)
  | ('n' .. 'z' | 'N' .. 'Z') as c -> Char.chr (int_of_char c - 13)
  | c -> c

let () =
  let s = "Hello, wide World" in
  quote (String.uppercase_ascii s);
  quote (String.lowercase_ascii s);
  quote (String.capitalize_ascii "élan" ^ String.capitalize_ascii "" ^ String.capitalize_ascii "ok");
  quote (String.map rot13 s);
  quote (String.mapi (fun i c -> if i land 1 = 0 then Char.uppercase_ascii c else Char.lowercase_ascii c) s);
  quote (String.trim " \t\n padded both \r\n");
  quote (String.trim "   ");
  quote (String.sub s 7 4 ^ String.sub s 17 0);
  quote (String.init 5 (fun i -> String.get s (4 - i)));
  quote (String.make 3 '-' ^ String.make 0 'x');
  List.iter quote (String.split_on_char ',' ",a,,b c,");
  List.iter quote (String.split_on_char ',' "");
  quote (String.concat "" [] ^ String.concat "+" [ "solo" ]);
  Printf.printf "%d %d %b %b\n" (String.index s 'o') (String.index_from s 5 'o') (String.contains s 'W')
    (String.index_opt s 'q' = None);
  String.iter (fun c -> Printf.printf "%d " (Char.code c)) "\t\\\"\'\065\x41\b\000\255é";
  String.iteri (fun i c -> Printf.printf "%d%c" i c) "xyz";
  print_char '\n';
  List.iter (fun c -> Printf.printf "%d " (Char.code c)) [ '\''; '"'; '\\'; '\n'; '\126'; '\x7f'; ' ' ];
  quote "one \
         line";
  quote "(* not a comment *)";
  (* a comment (* nested *) with "a string *)" and a quote '"' in it *)
  quote {|raw \n "text"|};
  let b = Buffer.create 1 in
  for i = 1 to 40 do
    Buffer.add_string b (string_of_int i);
    Buffer.add_char b '.'
  done;
  let before = Buffer.contents b in
  Printf.printf "%d\n" (Buffer.length b);
  Buffer.clear b;
  Buffer.add_string b "again";
  quote before;
  quote (Buffer.contents b);
  List.iter
    (fun t -> match int_of_string_opt t with Some n -> Printf.printf "%d " n | None -> print_string "no ")
    [ "42"; "-7"; "+3"; "0x1F"; "0b101"; "0o17"; "1_000"; ""; "-"; " 1"; "1.0"; "99999999999999999999" ];
  print_newline ()
