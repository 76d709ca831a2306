(* The settings and outputs of Format, its printf functions, and the standard formatter. *)
let seed = ref 2024
let below bound = seed := ((!seed * 1103515245) + 12345) land 0x7fffffff; (!seed lsr 8) mod bound
let pick choices = choices.(below (Array.length choices))
let digest text = String.fold_left (fun sum c -> ((sum * 31) + Char.code c) land 0xfffffff) 7 text

open Format

let log = Buffer.create 64
let note text = Buffer.add_string log text; Buffer.add_char log '|'
let note_int n = note (string_of_int n)
let note_slice text start count = note (String.sub text start count)
let note_flush () = note "flush"

let sample ppf =
  let indent = below 5 in
  let numbers = List.init (below 12) (fun n -> n * n * 1234567) in
  fprintf ppf "@[<hov %d>@{<list>[%a]@}@]" indent (pp_print_list ~pp_sep:pp_print_space pp_print_int) numbers

let check name case =
  Buffer.clear log;
  for _ = 1 to 10 do
    let ppf = make_formatter note_slice note_flush in
    (try case ppf with Invalid_argument message -> note message);
    note_int (pp_get_margin ppf ());
    note_int (pp_get_max_indent ppf ());
    sample ppf;
    pp_print_flush ppf ()
  done;
  print_endline (name ^ " " ^ string_of_int (digest (Buffer.contents log)))

let size () = pick [| -1; 0; 1; 2; 3; 9; 20; 21; 68; 78; 100; 2_000_000_000 |]
let with_sizes use = let max_indent = size () in let margin = size () in use ~max_indent ~margin

let noting =
  { out_string = note_slice; out_flush = note_flush; out_newline = (fun () -> note "newline"); out_spaces = note_int;
    out_indent = (fun n -> note_int (-n)) }

let name_of = function String_tag tag -> tag | _ -> "other"

let describe = function
  | Output_flush -> "flush"
  | Output_newline -> "newline"
  | Output_string text -> text
  | Output_spaces n -> "spaces " ^ string_of_int n
  | Output_indent n -> "indent " ^ string_of_int n

let () =
  check "pp_set_margin" (fun ppf -> pp_set_margin ppf (size ()); pp_set_margin ppf (size ()));
  check "pp_set_max_indent" (fun ppf -> pp_set_max_indent ppf (size ()); pp_set_margin ppf (size ()));
  check "pp_set_geometry" (fun ppf -> with_sizes (pp_set_geometry ppf));
  check "pp_safe_set_geometry" (fun ppf -> with_sizes (pp_safe_set_geometry ppf));
  check "pp_update_geometry" (fun ppf -> pp_update_geometry ppf (fun old -> { old with margin = size () }));
  check "pp_get_geometry" (fun ppf -> pp_set_margin ppf (size ()); note_int (pp_get_geometry ppf ()).max_indent);
  check "check_geometry" (fun _ ->
      with_sizes (fun ~max_indent ~margin -> note (string_of_bool (check_geometry { max_indent; margin }))));
  check "output_functions" (fun ppf ->
      let write, flush = pp_get_formatter_output_functions ppf () in
      pp_set_formatter_output_functions ppf (fun text start count -> note "w"; write text start count) flush);
  check "all_output_functions" (fun ppf ->
      let out, flush, newline, spaces = pp_get_all_formatter_output_functions ppf () in
      pp_set_all_formatter_output_functions ppf ~out ~flush ~newline ~spaces:(fun n -> spaces (n + 100)));
  check "out_functions" (fun ppf ->
      let old = pp_get_formatter_out_functions ppf () in
      pp_set_formatter_out_functions ppf { old with out_indent = (fun n -> old.out_indent (2 * n)) });
  check "formatter_of_out_functions" (fun _ -> fprintf (formatter_of_out_functions noting) "%t@." sample);
  check "stag_functions" (fun ppf ->
      let old = pp_get_formatter_stag_functions ppf () in
      pp_set_tags ppf true;
      pp_set_formatter_stag_functions ppf
        { old with mark_open_stag = name_of; print_close_stag = (fun stag -> pp_print_string ppf (name_of stag)) });
  check "tag_functions" (fun ppf ->
      let old = pp_get_formatter_tag_functions ppf () in
      pp_set_tags ppf true;
      pp_set_formatter_tag_functions ppf { old with mark_close_tag = String.uppercase_ascii; print_open_tag = note });
  check "symbolic output" (fun _ ->
      let buffer = make_symbolic_output_buffer () in
      let note_all = List.iter (fun item -> note (describe item)) in
      fprintf (formatter_of_symbolic_output_buffer buffer) "%t@." sample;
      add_symbolic_output_item buffer (Output_spaces 3);
      note_all (get_symbolic_output_buffer buffer);
      if below 2 = 0 then clear_symbolic_output_buffer buffer;
      note_all (flush_symbolic_output_buffer buffer);
      note_all (get_symbolic_output_buffer buffer));
  check "str_formatter" (fun _ -> sample str_formatter; note_int (Buffer.length stdbuf); note (flush_str_formatter ()));
  let long () = String.make (below 90) 'x' in
  check "sprintf" (fun _ -> note (sprintf "@[%t@ @<70>%a@ end%!" long (fun () -> string_of_int) 1));
  check "ksprintf" (fun _ -> ksprintf note "@[<v 1>%t@,%d" long 1);
  check "kprintf" (fun _ -> kprintf note "%t@ %s" long "abc");
  check "asprintf" (fun _ -> note (asprintf "%t@ %t" sample sample));
  check "kasprintf" (fun _ -> kasprintf note "@[<v>%t@ %c" sample 'c');
  check "dprintf" (fun ppf -> let print = dprintf "%d@ %t" 1 sample in print ppf; print ppf);
  check "kdprintf" (fun ppf -> kdprintf (fun print -> note "first"; print ppf) "%s%t" "a" sample);
  check "kfprintf" (fun ppf -> kfprintf sample ppf "%b@." true);
  check "ifprintf" (fun ppf -> ifprintf ppf "%t%d@." sample 1);
  check "ikfprintf" (fun ppf -> ikfprintf sample ppf "%t%d@." sample 1);
  check "bprintf" (fun _ -> bprintf log "@[<v 2>a@,%t" sample)

let () =
  fprintf (formatter_of_out_channel stdout) "%t@." sample;
  let ppf = formatter_of_buffer log in
  pp_set_formatter_out_channel ppf stdout;
  fprintf ppf "%t@." sample;
  eprintf "@[%s@]@?" "";
  pp_print_flush err_formatter ()

let () =
  set_geometry ~max_indent:20 ~margin:30;
  safe_set_geometry ~max_indent:40 ~margin:30;
  update_geometry (fun old -> { old with margin = old.margin + 1 });
  set_margin (get_margin () + 1);
  set_max_indent (get_max_indent () + 1);
  print_int (get_geometry ()).margin;
  print_newline ();
  List.iter
    (fun open_one ->
      open_one ();
      print_string "string"; print_space (); print_bytes (Bytes.of_string "bytes"); print_cut (); print_as 9 "as";
      print_break 2 3; print_float 1.5; print_char 'c'; print_space (); print_if_newline (); print_bool true;
      close_box ();
      force_newline ())
    [ open_hbox; (fun () -> open_box 1); (fun () -> open_vbox 2); (fun () -> open_hvbox 3); (fun () -> open_hovbox 4) ];
  open_tbox ();
  List.iter (fun title -> set_tab (); print_string title) [ "one    "; "two  "; "three" ];
  for n = 1 to 7 do (if n = 5 then print_tbreak 1 2 else print_tab ()); print_int n done;
  close_tbox ();
  print_newline ();
  set_max_boxes 3;
  set_ellipsis_text (get_ellipsis_text () ^ "..");
  printf "@[%d %b@[hidden@]@]@." (get_max_boxes ()) (over_max_boxes ());
  set_tags true;
  set_print_tags (get_mark_tags ());
  set_mark_tags (get_print_tags ());
  set_formatter_stag_functions { (get_formatter_stag_functions ()) with mark_open_stag = name_of };
  set_formatter_tag_functions { (get_formatter_tag_functions ()) with print_close_tag = print_string };
  open_stag (String_tag "a"); open_tag "b"; close_tag (); close_stag ();
  print_flush ();
  let write, flush = get_formatter_output_functions () in
  set_formatter_output_functions (fun text -> write (String.uppercase_ascii text)) flush;
  let out, flush, newline, _ = get_all_formatter_output_functions () in
  set_all_formatter_output_functions ~out ~flush ~newline ~spaces:(out "____" 0);
  set_formatter_out_functions { (get_formatter_out_functions ()) with out_indent = out ">>>>" 0 };
  printf "@.@[<2>a@ b@\nc@]@.";
  set_formatter_out_channel stdout;
  fprintf std_formatter "@[<v 1>flushed@,at the end@\n"
