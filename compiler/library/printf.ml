(* The compiler expands a direct call with a literal format itself. These definitions serve for every other use. *)

(* The pieces come newest first. *)
let rec output write flush target = function
  | [] -> ()
  | piece :: earlier ->
    output write flush target earlier;
    match piece with
    | Formats.Text text | Formats.Directive text -> write target text
    | Formats.Printer print -> print target
    | Formats.Flush -> flush target

let rec add_strings buffer = function
  | [] -> ()
  | piece :: earlier ->
    add_strings buffer earlier;
    match piece with
    | Formats.Text text | Formats.Directive text -> Buffer.add_string buffer text
    | Formats.Printer print -> Buffer.add_string buffer (print ())
    | Formats.Flush -> ()

let to_string pieces =
  let buffer = Buffer.create 64 in
  add_strings buffer pieces;
  Buffer.contents buffer

let kfprintf k channel format =
  format.Formats.print (fun pieces -> output output_string flush channel pieces; k channel) []

let kbprintf k buffer format =
  format.Formats.print (fun pieces -> output Buffer.add_string ignore buffer pieces; k buffer) []

let ksprintf k format = format.Formats.print (fun pieces -> k (to_string pieces)) []
let ikfprintf k target format = format.Formats.print (fun _ -> k target) []
let ikbprintf k (buffer : Buffer.t) format = ikfprintf k buffer format
let kprintf k format = ksprintf k format
let fprintf channel format = kfprintf ignore channel format
let bprintf buffer format = kbprintf ignore buffer format
let sprintf format = format.Formats.print to_string []
let ifprintf target format = ikfprintf ignore target format
let ibprintf (buffer : Buffer.t) format = ikfprintf ignore buffer format

(* Going through fprintf would give each of these the imports of both channels. Standard error has no buffer. *)
let printf format = format.Formats.print (output (fun _ text -> print_string text) (fun _ -> flush_all ()) stdout) []
let eprintf format = format.Formats.print (output (fun _ text -> prerr_string text) ignore stderr) []
