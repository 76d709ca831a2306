(* The line breaking of Format, on random documents. *)
let seed = ref 2024
let below bound = seed := ((!seed * 1103515245) + 12345) land 0x7fffffff; (!seed lsr 8) mod bound
let pick choices = choices.(below (Array.length choices))
let digest text = String.fold_left (fun sum c -> ((sum * 31) + Char.code c) land 0xfffffff) 7 text

open Format

let word () =
  let length = if below 20 = 0 then below 40 else below 7 in
  String.make length (Char.chr (97 + below 26))

let with_two use = let first = below 4 in let second = below 6 - 1 in use first second
let triple () = let before = word () in let count = below 4 in let after = word () in (before, count, after)

let plain ppf =
  match below 12 with
  | 0 -> (pick [| pp_open_box; pp_open_hovbox |]) ppf 2
  | 1 -> let indent = below 5 in (pick [| pp_open_box; pp_open_hovbox; pp_open_hvbox; pp_open_vbox |]) ppf indent
  | 2 | 3 -> pp_close_box ppf ()
  | 4 -> pp_print_space ppf ()
  | 5 -> pp_print_cut ppf ()
  | 6 -> with_two (pp_print_break ppf)
  | _ -> pp_print_string ppf (word ())

let directives : (unit, formatter, unit) format array =
  [| "@["; "@[<hov 2>"; "@[<v>"; "@[< hv  12 >"; "@[<h>"; "@[<3>"; "@[<b -1>"; "@]"; "@]@]"; "@]@ "; "@,"; "@;";
     "@;<2 -3>"; "@;< 10  11 >"; "@;<3>"; "@\n"; "@<9>x"; "@<0>long text@ "; "@<4>@ "; "@{<t u>"; "@{"; "@}"; "@@@%%@z";
     "@."; "@?"; "%!"; "@[<x>"; "@[<v 1 2>" |]

(* Each document has one step in four of the kind that is being tested. *)
let check name step =
  let buffer = Buffer.create 64 in
  for _ = 1 to 12 do
    let ppf = formatter_of_buffer buffer in
    pp_set_margin ppf (10 + below 40);
    if below 2 = 0 then pp_set_max_indent ppf (below 30);
    for _ = 1 to 50 do
      try if below 4 = 0 then step ppf else plain ppf with Failure message -> Buffer.add_string buffer message
    done;
    pp_print_newline ppf ()
  done;
  Stdlib.print_endline (name ^ " " ^ string_of_int (digest (Buffer.contents buffer)))

let () =
  check "boxes and breaks" plain;
  check "pp_open_hbox" (fun ppf -> if below 3 = 0 then pp_open_hbox ppf () else pp_close_box ppf ());
  check "pp_print_custom_break" (fun ppf ->
      let fits = triple () in
      let breaks = triple () in
      pp_print_custom_break ppf ~fits ~breaks);
  check "pp_force_newline" (fun ppf -> pp_force_newline ppf ());
  check "pp_print_if_newline" (fun ppf -> pp_print_if_newline ppf (); pp_print_string ppf "| ");
  check "pp_print_flush" (fun ppf -> pp_print_flush ppf ());
  check "pp_print_as" (fun ppf -> pp_print_as ppf (below 12) "as");
  check "pp_print_int" (fun ppf -> pp_print_int ppf (below 2000 - 1000));
  check "pp_print_float" (fun ppf -> pp_print_float ppf (float_of_int (below 100) /. 8.));
  check "pp_print_char" (fun ppf -> pp_print_char ppf (Char.chr (below 256)));
  check "pp_print_bool" (fun ppf -> pp_print_bool ppf (below 2 = 0));
  check "pp_print_bytes" (fun ppf -> pp_print_bytes ppf (Bytes.of_string (word ())));
  check "pp_print_text" (fun ppf -> pp_print_text ppf (String.init 12 (fun _ -> pick [| 'a'; 'b'; 'c'; ' '; '\n' |])));
  check "tabulation" (fun ppf ->
      match below 8 with
      | 0 | 1 -> pp_open_tbox ppf ()
      | 2 -> pp_close_tbox ppf ()
      | 3 | 4 -> pp_set_tab ppf ()
      | 5 -> pp_print_tab ppf ()
      | _ -> with_two (pp_print_tbreak ppf));
  check "pp_set_max_boxes" (fun ppf ->
      if below 4 = 0 then pp_set_max_boxes ppf (below 6);
      if below 4 = 0 then pp_set_ellipsis_text ppf (pp_get_ellipsis_text ppf () ^ "!");
      pp_print_bool ppf (pp_over_max_boxes ppf ());
      pp_print_int ppf (min 99 (pp_get_max_boxes ppf ())));
  check "tags" (fun ppf ->
      match below 7 with
      | 0 -> pp_set_tags ppf (below 4 > 0)
      | 1 -> pp_set_mark_tags ppf (not (pp_get_print_tags ppf ()))
      | 2 -> pp_set_print_tags ppf (pp_get_mark_tags ppf ())
      | 3 -> pp_open_stag ppf (String_tag (word ()))
      | 4 -> pp_open_tag ppf (word ())
      | 5 -> pp_close_tag ppf ()
      | _ -> pp_close_stag ppf ());
  check "directives" (fun ppf -> pp_set_mark_tags ppf true; fprintf ppf (pick directives));
  check "conversions" (fun ppf -> with_two (fun a b -> fprintf ppf "@[<hv %d>@<1>%5d@ %a@]" a b pp_print_text "x y"));
  let numbers () = List.init (below 5) (fun n -> n * 37) in
  let pp_sep ppf () = fprintf ppf ";@ " in
  check "pp_print_list" (fun ppf -> pp_print_list pp_print_int ppf (numbers ()));
  check "pp_print_list ~pp_sep" (fun ppf -> pp_print_list ~pp_sep pp_print_int ppf (numbers ()));
  check "pp_print_seq" (fun ppf -> pp_print_seq pp_print_int ppf (List.to_seq (numbers ())));
  check "pp_print_seq ~pp_sep" (fun ppf -> pp_print_seq ~pp_sep pp_print_int ppf (List.to_seq (numbers ())));
  check "pp_print_option" (fun ppf -> pp_print_option pp_print_int ppf (pick [| None; Some 1 |]));
  check "pp_print_option ~none" (fun ppf -> pp_print_option ~none:pp_sep pp_print_int ppf (pick [| None; Some 1 |]));
  check "pp_print_result" (fun ppf ->
      pp_print_result ~ok:pp_print_int ~error:pp_print_string ppf (pick [| Ok 1; Error "no" |]));
  check "pp_print_either" (fun ppf ->
      pp_print_either ~left:pp_print_int ~right:pp_print_char ppf (pick [| Either.Left 1; Either.Right 'r' |]))
