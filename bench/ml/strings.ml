(* Text processing: buffers, splitting, concatenation and loops over characters. *)

let syllables = [| "ka"; "lo"; "mi"; "nuu"; "pe"; "rra"; "so"; "ti" |]

let make_text seed words =
  let buffer = Buffer.create 64 in
  let state = ref seed in
  for i = 1 to words do
    if i > 1 then Buffer.add_char buffer ' ';
    for _ = 0 to i mod 3 do
      state := !state * 48271 mod 2147483647;
      Buffer.add_string buffer syllables.(!state mod 8)
    done
  done;
  Buffer.contents buffer

let reverse s =
  let n = String.length s in
  String.init n (fun i -> s.[n - 1 - i])

let transform word =
  if String.length word > 5 then String.sub word 2 3 ^ "-" ^ String.uppercase_ascii word
  else if word < "n" then reverse word
  else String.capitalize_ascii word

let run_lengths s =
  let buffer = Buffer.create 64 in
  let n = String.length s in
  let i = ref 0 in
  while !i < n do
    let start = !i in
    while !i < n && s.[!i] = s.[start] do
      incr i
    done;
    if !i - start > 1 then Buffer.add_string buffer (string_of_int (!i - start));
    Buffer.add_char buffer s.[start]
  done;
  Buffer.contents buffer

let hash seed s =
  let h = ref seed in
  String.iter (fun c -> h := ((!h * 31) + Char.code c) mod 1000000007) s;
  !h

let () =
  let sum = ref 0 in
  for round = 1 to 2500 do
    let words = String.split_on_char ' ' (make_text round 200) in
    sum := hash !sum (run_lengths (String.concat ", " (List.map transform words)))
  done;
  print_int !sum;
  print_newline ()
