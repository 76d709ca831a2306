(* The lines are broken in Formatter. This module gives it OCaml's interface, and interprets formats. *)

type tag = string
type stag = String_tag of tag
type formatter = stag Formatter.t
type geometry = { max_indent : int; margin : int }

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type formatter_tag_functions = {
  mark_open_tag : tag -> string;
  mark_close_tag : tag -> string;
  print_open_tag : tag -> unit;
  print_close_tag : tag -> unit;
}

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

type symbolic_output_buffer = { mutable newest_first : symbolic_output_item list }

(* Boxes, text and breaks. *)

let pp_open_box (ppf : formatter) indent = Formatter.open_box ppf Formatter.Structural indent
let pp_open_hbox (ppf : formatter) () = Formatter.open_box ppf Formatter.Horizontal 0
let pp_open_vbox (ppf : formatter) indent = Formatter.open_box ppf Formatter.Vertical indent
let pp_open_hvbox (ppf : formatter) indent = Formatter.open_box ppf Formatter.All_or_none indent
let pp_open_hovbox (ppf : formatter) indent = Formatter.open_box ppf Formatter.Packing indent
let pp_close_box (ppf : formatter) () = Formatter.close_box ppf
let pp_print_as (ppf : formatter) size text = Formatter.add_text ppf size text
let pp_print_string ppf text = pp_print_as ppf (String.length text) text
let pp_print_bytes ppf bytes = pp_print_string ppf (Bytes.to_string bytes)
let pp_print_int ppf n = pp_print_string ppf (string_of_int n)
let pp_print_float ppf x = pp_print_string ppf (string_of_float x)
let pp_print_char ppf c = pp_print_string ppf (Conversions.char c)
let pp_print_bool ppf truth = pp_print_string ppf (string_of_bool truth)
let pp_print_nothing (_ : formatter) () = ()
let pp_print_break (ppf : formatter) spaces offset = Formatter.add_break ppf (Formatter.Break (spaces, offset)) spaces
let pp_print_space ppf () = pp_print_break ppf 1 0
let pp_print_cut ppf () = pp_print_break ppf 0 0

let pp_print_custom_break (ppf : formatter) ~fits ~breaks =
  let before, spaces, after = fits in
  Formatter.add_break ppf (Formatter.Custom_break (fits, breaks)) (String.length before + spaces + String.length after)

let pp_force_newline (ppf : formatter) () = Formatter.add_command ppf Formatter.Newline
let pp_print_if_newline (ppf : formatter) () = Formatter.add_command ppf Formatter.If_newline
let pp_print_flush (ppf : formatter) () = Formatter.finish ppf; ppf.Formatter.flush ()
let pp_print_newline (ppf : formatter) () = Formatter.finish_line ppf; ppf.Formatter.flush ()
let pp_open_tbox (ppf : formatter) () = Formatter.open_table ppf
let pp_close_tbox (ppf : formatter) () = Formatter.close_table ppf
let pp_set_tab (ppf : formatter) () = Formatter.add_command ppf Formatter.Set_tab

let pp_print_tbreak (ppf : formatter) spaces offset =
  Formatter.add_break ppf (Formatter.Tab_break (spaces, offset)) spaces

let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

(* Geometry and depth. *)

let pp_set_margin (ppf : formatter) margin = Formatter.set_margin ppf margin
let pp_get_margin (ppf : formatter) () = ppf.Formatter.margin
let pp_set_max_indent (ppf : formatter) max_indent = Formatter.set_max_indent ppf max_indent
let pp_get_max_indent (ppf : formatter) () = ppf.Formatter.max_indent
let pp_get_geometry ppf () = { max_indent = pp_get_max_indent ppf (); margin = pp_get_margin ppf () }
let check_geometry { max_indent; margin } = 2 <= max_indent && max_indent < margin
let apply_geometry ppf { max_indent; margin } = pp_set_margin ppf margin; pp_set_max_indent ppf max_indent
let pp_update_geometry ppf update = apply_geometry ppf (update (pp_get_geometry ppf ()))

let pp_set_geometry ppf ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2"
  else if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent"
  else apply_geometry ppf { max_indent; margin }

let pp_safe_set_geometry ppf ~max_indent ~margin =
  let geometry = { max_indent; margin } in
  if check_geometry geometry then apply_geometry ppf geometry

let pp_set_max_boxes (ppf : formatter) count = if count > 1 then ppf.Formatter.max_boxes <- count
let pp_get_max_boxes (ppf : formatter) () = ppf.Formatter.max_boxes
let pp_over_max_boxes (ppf : formatter) () = ppf.Formatter.depth = ppf.Formatter.max_boxes
let pp_set_ellipsis_text (ppf : formatter) text = ppf.Formatter.ellipsis <- text
let pp_get_ellipsis_text (ppf : formatter) () = ppf.Formatter.ellipsis

(* Tags. *)

let pp_open_stag (ppf : formatter) stag = Formatter.open_tag ppf stag
let pp_close_stag (ppf : formatter) () = Formatter.close_tag ppf
let pp_open_tag ppf tag = pp_open_stag ppf (String_tag tag)
let pp_close_tag ppf () = pp_close_stag ppf ()
let pp_set_print_tags (ppf : formatter) enabled = ppf.Formatter.prints_tags <- enabled
let pp_set_mark_tags (ppf : formatter) enabled = ppf.Formatter.marks_tags <- enabled
let pp_set_tags ppf enabled = pp_set_print_tags ppf enabled; pp_set_mark_tags ppf enabled
let pp_get_print_tags (ppf : formatter) () = ppf.Formatter.prints_tags
let pp_get_mark_tags (ppf : formatter) () = ppf.Formatter.marks_tags

let pp_set_formatter_stag_functions (ppf : formatter) functions =
  ppf.Formatter.opening_mark <- functions.mark_open_stag;
  ppf.Formatter.closing_mark <- functions.mark_close_stag;
  ppf.Formatter.on_open_tag <- functions.print_open_stag;
  ppf.Formatter.on_close_tag <- functions.print_close_stag

let pp_get_formatter_stag_functions (ppf : formatter) () =
  { mark_open_stag = ppf.Formatter.opening_mark;
    mark_close_stag = ppf.Formatter.closing_mark;
    print_open_stag = ppf.Formatter.on_open_tag;
    print_close_stag = ppf.Formatter.on_close_tag }

let pp_set_formatter_tag_functions ppf functions =
  pp_set_formatter_stag_functions ppf
    { mark_open_stag = (fun (String_tag tag) -> functions.mark_open_tag tag);
      mark_close_stag = (fun (String_tag tag) -> functions.mark_close_tag tag);
      print_open_stag = (fun (String_tag tag) -> functions.print_open_tag tag);
      print_close_stag = (fun (String_tag tag) -> functions.print_close_tag tag) }

let pp_get_formatter_tag_functions ppf () =
  let functions = pp_get_formatter_stag_functions ppf () in
  { mark_open_tag = (fun tag -> functions.mark_open_stag (String_tag tag));
    mark_close_tag = (fun tag -> functions.mark_close_stag (String_tag tag));
    print_open_tag = (fun tag -> functions.print_open_stag (String_tag tag));
    print_close_tag = (fun tag -> functions.print_close_stag (String_tag tag)) }

(* Where the output goes. *)

let pp_set_formatter_output_functions (ppf : formatter) write flush =
  ppf.Formatter.write <- write;
  ppf.Formatter.flush <- flush

let pp_get_formatter_output_functions (ppf : formatter) () = (ppf.Formatter.write, ppf.Formatter.flush)

let pp_set_all_formatter_output_functions ppf ~out ~flush ~newline ~spaces =
  pp_set_formatter_output_functions ppf out flush;
  ppf.Formatter.newline <- newline;
  ppf.Formatter.spaces <- spaces

let pp_get_all_formatter_output_functions (ppf : formatter) () =
  (ppf.Formatter.write, ppf.Formatter.flush, ppf.Formatter.newline, ppf.Formatter.spaces)

let pp_set_formatter_out_functions ppf functions =
  pp_set_formatter_output_functions ppf functions.out_string functions.out_flush;
  ppf.Formatter.newline <- functions.out_newline;
  ppf.Formatter.spaces <- functions.out_spaces;
  ppf.Formatter.indent <- functions.out_indent

let pp_get_formatter_out_functions (ppf : formatter) () =
  { out_string = ppf.Formatter.write;
    out_flush = ppf.Formatter.flush;
    out_newline = ppf.Formatter.newline;
    out_spaces = ppf.Formatter.spaces;
    out_indent = ppf.Formatter.indent }

let slice text start count = if start = 0 && count = String.length text then text else String.sub text start count
let write_to channel text start count = output_string channel (slice text start count)

let pp_set_formatter_out_channel (ppf : formatter) channel =
  Formatter.redirect ppf (write_to channel) (fun () -> flush channel)

let make_formatter write flush : formatter =
  Formatter.create write flush (fun (String_tag tag) -> "<" ^ tag ^ ">") (fun (String_tag tag) -> "</" ^ tag ^ ">")

let formatter_of_out_channel channel = make_formatter (write_to channel) (fun () -> flush channel)

let formatter_of_buffer buffer =
  make_formatter (fun text start count -> Buffer.add_substring buffer text start count) ignore

let formatter_of_out_functions functions =
  let ppf = make_formatter functions.out_string functions.out_flush in
  pp_set_formatter_out_functions ppf functions;
  ppf

let flushed_at_exit ppf =
  at_exit (fun () -> pp_print_flush ppf ());
  ppf

(* Going through a channel would give each of these the imports of both. Standard error has no buffer. *)
let std_formatter =
  flushed_at_exit
    (make_formatter (fun text start count -> Stdlib.print_string (slice text start count)) (fun () -> flush_all ()))

let err_formatter =
  flushed_at_exit (make_formatter (fun text start count -> prerr_string (slice text start count)) ignore)

let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf

let flush_str_formatter () =
  Formatter.finish str_formatter;
  let text = Buffer.contents stdbuf in
  Buffer.reset stdbuf;
  text

let make_symbolic_output_buffer () = { newest_first = [] }
let clear_symbolic_output_buffer buffer = buffer.newest_first <- []
let get_symbolic_output_buffer buffer = List.rev buffer.newest_first
let add_symbolic_output_item buffer item = buffer.newest_first <- item :: buffer.newest_first

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  clear_symbolic_output_buffer buffer;
  items

let formatter_of_symbolic_output_buffer buffer =
  let add item = add_symbolic_output_item buffer item in
  formatter_of_out_functions
    { out_string = (fun text start count -> add (Output_string (slice text start count)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun count -> add (Output_spaces count));
      out_indent = (fun count -> add (Output_indent count)) }

(* Printers for common types. *)

let rec print_separated separate print ppf = function
  | [] -> ()
  | [ last ] -> print ppf last
  | first :: rest ->
    print ppf first;
    separate ppf ();
    print_separated separate print ppf rest

let pp_print_list ?(pp_sep = pp_print_cut) print ppf list = print_separated pp_sep print ppf list

let pp_print_iter ?(pp_sep = pp_print_cut) iter print ppf collection =
  let is_first = ref true in
  let print_next element =
    if !is_first then is_first := false else pp_sep ppf ();
    print ppf element
  in
  iter print_next collection

let pp_print_seq ?(pp_sep = pp_print_cut) print ppf seq = pp_print_iter ~pp_sep Seq.iter print ppf seq
let pp_print_array ?(pp_sep = pp_print_cut) print ppf array = pp_print_iter ~pp_sep Array.iter print ppf array

let pp_print_text ppf text =
  let start = ref 0 in
  for index = 0 to String.length text - 1 do
    let c = String.unsafe_get text index in
    if c = ' ' || c = '\n' then begin
      pp_print_string ppf (String.sub text !start (index - !start));
      if c = ' ' then pp_print_space ppf () else pp_force_newline ppf ();
      start := index + 1
    end
  done;
  if !start < String.length text then pp_print_string ppf (slice text !start (String.length text - !start))

let pp_print_option ?(none = pp_print_nothing) print ppf = function None -> none ppf () | Some value -> print ppf value

let pp_print_result ~ok ~error (ppf : formatter) result : unit =
  match result with Ok value -> ok ppf value | Error reason -> error ppf reason

let pp_print_either ~left ~right (ppf : formatter) either : unit =
  match either with Either.Left value -> left ppf value | Either.Right value -> right ppf value

(* The directives of a format. The arguments of one start at index 3, and its final > ends every search. *)

let rec after_blanks text at = match String.unsafe_get text at with ' ' | '\t' -> after_blanks text (at + 1) | _ -> at
let rec after_word text at = match String.unsafe_get text at with 'a' .. 'z' -> after_word text (at + 1) | _ -> at

let rec after_number text at =
  match String.unsafe_get text at with '0' .. '9' | '-' -> after_number text (at + 1) | _ -> at

let arguments directive = String.sub directive 3 (String.length directive - 4)
let bad_box directive = failwith ("invalid box description " ^ Conversions.quoted_string (arguments directive))

(* No number at all counts as 0. The compiler has checked those of every directive but a box. *)
let number_between directive start stop =
  if stop = start then 0
  else if stop = start + 1 && directive.[start] <> '-' then Char.code directive.[start] - Char.code '0'
  else match int_of_string_opt (String.sub directive start (stop - start)) with Some n -> n | None -> bad_box directive

let number_from directive at =
  let start = after_blanks directive at in
  number_between directive start (after_number directive start)

let open_described_box (ppf : formatter) directive =
  let word = after_blanks directive 3 in
  let word_end = after_word directive word in
  let number = after_blanks directive word_end in
  let number_end = after_number directive number in
  if after_blanks directive number_end < String.length directive - 1 then bad_box directive;
  let box =
    match String.sub directive word (word_end - word) with
    | "hov" -> Formatter.Packing
    | "v" -> Formatter.Vertical
    | "hv" -> Formatter.All_or_none
    | "" | "b" -> Formatter.Structural
    | "h" -> Formatter.Horizontal
    | _ -> bad_box directive
  in
  Formatter.open_box ppf box (number_between directive number number_end)

let print_described_break ppf directive =
  let start = after_blanks directive 3 in
  let stop = after_number directive start in
  pp_print_break ppf (number_between directive start stop) (number_from directive stop)

let obey ppf directive =
  let is_bare = String.length directive = 2 in
  match String.unsafe_get directive 1 with
  | ' ' -> pp_print_space ppf ()
  | ',' -> pp_print_cut ppf ()
  | '[' -> if is_bare then pp_open_box ppf 0 else open_described_box ppf directive
  | ']' -> pp_close_box ppf ()
  | ';' -> if is_bare then pp_print_space ppf () else print_described_break ppf directive
  | '.' -> pp_print_newline ppf ()
  | '\n' -> pp_force_newline ppf ()
  | '?' -> pp_print_flush ppf ()
  | '{' -> pp_open_tag ppf (if is_bare then "" else arguments directive)
  | '}' -> pp_close_tag ppf ()
  | '<' -> ()
  | c -> pp_print_char ppf c

(* A directive such as @<3> gives the size of the text that comes straight after it. The pieces are newest first. *)
let print_text_after earlier ppf text =
  match earlier with
  | Formats.Directive directive :: _ when String.unsafe_get directive 1 = '<' ->
    pp_print_as ppf (number_from directive 2) text
  | _ -> pp_print_string ppf text

let rec print_pieces ppf = function
  | [] -> ()
  | piece :: earlier ->
    print_pieces ppf earlier;
    match piece with
    | Formats.Text text -> print_text_after earlier ppf text
    | Formats.Directive directive -> obey ppf directive
    | Formats.Printer print -> print ppf
    | Formats.Flush -> pp_print_flush ppf ()

(* The same for sprintf, whose printers return their text. *)
let rec print_string_pieces ppf = function
  | [] -> ()
  | piece :: earlier ->
    print_string_pieces ppf earlier;
    match piece with
    | Formats.Text text -> print_text_after earlier ppf text
    | Formats.Directive directive -> obey ppf directive
    | Formats.Printer print -> print_text_after earlier ppf (print ())
    | Formats.Flush -> pp_print_flush ppf ()

let print_into buffer print pieces =
  let ppf = formatter_of_buffer buffer in
  print ppf pieces;
  Formatter.drain ppf

let to_string print pieces =
  let buffer = Buffer.create 64 in
  print_into buffer print pieces;
  Buffer.contents buffer

let kfprintf k ppf format = format.Formats.print (fun pieces -> print_pieces ppf pieces; k ppf) []
let kdprintf k format = format.Formats.print (fun pieces -> k (fun ppf -> print_pieces ppf pieces)) []
let ksprintf k format = format.Formats.print (fun pieces -> k (to_string print_string_pieces pieces)) []
let kasprintf k format = format.Formats.print (fun pieces -> k (to_string print_pieces pieces)) []
let ikfprintf k (ppf : formatter) format = format.Formats.print (fun _ -> k ppf) []
let kprintf k format = ksprintf k format
let fprintf ppf format = format.Formats.print (fun pieces -> print_pieces ppf pieces) []
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let dprintf format = kdprintf (fun print -> print) format
let sprintf format = ksprintf (fun text -> text) format
let asprintf format = kasprintf (fun text -> text) format
let bprintf buffer format = format.Formats.print (fun pieces -> print_into buffer print_pieces pieces) []
let ifprintf ppf format = ikfprintf ignore ppf format

(* The same functions on the standard formatter. *)

let open_box indent = pp_open_box std_formatter indent
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox indent = pp_open_vbox std_formatter indent
let open_hvbox indent = pp_open_hvbox std_formatter indent
let open_hovbox indent = pp_open_hovbox std_formatter indent
let close_box () = pp_close_box std_formatter ()
let print_as size text = pp_print_as std_formatter size text
let print_string text = pp_print_string std_formatter text
let print_bytes bytes = pp_print_bytes std_formatter bytes
let print_int n = pp_print_int std_formatter n
let print_float x = pp_print_float std_formatter x
let print_char c = pp_print_char std_formatter c
let print_bool truth = pp_print_bool std_formatter truth
let print_break spaces offset = pp_print_break std_formatter spaces offset
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let print_tab () = pp_print_tab std_formatter ()
let set_margin margin = pp_set_margin std_formatter margin
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent max_indent = pp_set_max_indent std_formatter max_indent
let get_max_indent () = pp_get_max_indent std_formatter ()
let get_geometry () = pp_get_geometry std_formatter ()
let update_geometry update = pp_update_geometry std_formatter update
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let set_max_boxes count = pp_set_max_boxes std_formatter count
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let set_ellipsis_text text = pp_set_ellipsis_text std_formatter text
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag stag = pp_open_stag std_formatter stag
let close_stag () = pp_close_stag std_formatter ()
let open_tag tag = pp_open_tag std_formatter tag
let close_tag () = pp_close_tag std_formatter ()
let set_print_tags enabled = pp_set_print_tags std_formatter enabled
let set_mark_tags enabled = pp_set_mark_tags std_formatter enabled
let set_tags enabled = pp_set_tags std_formatter enabled
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_stag_functions functions = pp_set_formatter_stag_functions std_formatter functions
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let set_formatter_tag_functions functions = pp_set_formatter_tag_functions std_formatter functions
let get_formatter_tag_functions () = pp_get_formatter_tag_functions std_formatter ()
let set_formatter_output_functions write flush = pp_set_formatter_output_functions std_formatter write flush
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions functions = pp_set_formatter_out_functions std_formatter functions
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_out_channel channel = pp_set_formatter_out_channel std_formatter channel
let get_all_formatter_output_functions () = pp_get_all_formatter_output_functions std_formatter ()

let set_all_formatter_output_functions ~out ~flush ~newline ~spaces =
  pp_set_all_formatter_output_functions std_formatter ~out ~flush ~newline ~spaces
