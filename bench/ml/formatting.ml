(* Pretty-printing syntax trees into a buffer, with the boxes of Format, at several widths. *)

type expr =
  | Number of int
  | Name of string
  | Binary of expr * string * expr
  | Call of string * expr list
  | If of expr * expr * expr
  | Let of string * expr * expr

let names = [| "x"; "count"; "total"; "next_item"; "f"; "lookup"; "accumulator" |]
let operators = [| "+"; "-"; "*"; "<="; "&&" |]
let state = ref 1

let below bound =
  state := !state * 48271 mod 2147483647;
  !state mod bound

let rec make depth =
  let name = names.(below 7) in
  if depth = 0 then if below 2 = 0 then Number (below 1000) else Name name
  else
    let first = make (depth - 1) in
    let second = make (depth - 1) in
    match below 5 with
    | 0 -> Call (name, [ first; second; make (depth / 2) ])
    | 1 -> If (make (depth / 2), first, second)
    | 2 -> Let (name, first, second)
    | _ -> Binary (first, operators.(below 5), second)

let comma out () = Format.fprintf out ",@ "

let rec print out = function
  | Number n -> Format.fprintf out "%d" n
  | Name name -> Format.pp_print_string out name
  | Binary (left, operator, right) -> Format.fprintf out "@[<hov 1>(%a %s@ %a)@]" print left operator print right
  | Call (name, args) -> Format.fprintf out "@[<hov 2>%s(@,%a)@]" name (Format.pp_print_list ~pp_sep:comma print) args
  | If (test, yes, no) ->
    Format.fprintf out "@[<hv>@[<2>if@ %a@]@ @[<2>then@ %a@]@ @[<2>else@ %a@]@]" print test print yes print no
  | Let (name, bound, body) ->
    Format.fprintf out "@[<v>@[<hv 2>let %s =@ %a@;<1 -2>in@]@,%a@]" name print bound print body

let render width expr =
  let buffer = Buffer.create 256 in
  let out = Format.formatter_of_buffer buffer in
  Format.pp_set_margin out width;
  Format.fprintf out "%a@." print expr;
  Buffer.contents buffer

(* Takes in the length of each line, which is what the layout decides. *)
let digest sum text =
  List.fold_left (fun sum line -> ((sum * 31) + String.length line) mod 1000000007) sum (String.split_on_char '\n' text)

let () =
  let sum = ref 0 in
  for _ = 1 to 30 do
    let expr = make 7 in
    List.iter (fun width -> sum := digest !sum (render width expr)) [ 60; 80; 120 ]
  done;
  print_int !sum;
  print_newline ()
