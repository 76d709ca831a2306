(* Hash tables with string keys: counting words, numbering them, and keeping those of a sliding window. *)

let syllables = [| "ka"; "lo"; "mi"; "nuu"; "pe"; "rra"; "so"; "ti"; "ven"; "dor"; "a"; "ex" |]
let rec spell n = if n < 12 then syllables.(n) else syllables.(n mod 12) ^ spell (n / 12)
let vocabulary = Array.init 20000 spell

(* Short words come up more often, as in a real text. *)
let make_text seed length =
  let state = ref seed in
  Array.init length (fun _ ->
    state := !state * 48271 mod 2147483647;
    vocabulary.(!state / 12 mod (20000 lsr (!state mod 12))))

let count text =
  let counts = Hashtbl.create 64 in
  let note word =
    match Hashtbl.find_opt counts word with
    | Some seen -> Hashtbl.replace counts word (seen + 1)
    | None -> Hashtbl.add counts word 1
  in
  Array.iter note text;
  counts

let intern numbers word =
  try Hashtbl.find numbers word
  with Not_found ->
    let number = Hashtbl.length numbers in
    Hashtbl.add numbers word number;
    number

(* How many pairs of neighbouring words also came among the [width] pairs before. *)
let repeats width text =
  let window = Hashtbl.create 64 in
  let pairs = Array.init (Array.length text - 1) (fun at -> text.(at) ^ " " ^ text.(at + 1)) in
  let found = ref 0 in
  for at = 0 to Array.length pairs - 1 do
    if Hashtbl.mem window pairs.(at) then incr found;
    Hashtbl.add window pairs.(at) at;
    if at >= width then Hashtbl.remove window pairs.(at - width)
  done;
  !found

let () =
  let numbers = Hashtbl.create 64 in
  let sum = ref 0 in
  let mix n = sum := ((!sum * 31) + n) mod 1000000007 in
  for round = 1 to 13 do
    let text = make_text round 20000 in
    Array.iter (fun word -> mix (intern numbers word)) text;
    mix (Hashtbl.fold (fun word seen total -> total + (seen * seen * String.length word)) (count text) 0);
    mix (repeats 500 text)
  done;
  print_int !sum;
  print_newline ()
