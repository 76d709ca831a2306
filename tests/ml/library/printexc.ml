(* The values of Printexc that write nothing to standard error. Only the library's exceptions are named in the
   output, since the names of a program's own depend on how OCaml runs it. *)
let seed = ref 2024

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fff_ffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let note text = String.iter (fun c -> digest := ((!digest * 131) + Char.code c) mod 1_000_000_007) (text ^ ";")
let note_int n = note (string_of_int n)
let note_bool truth = note (string_of_bool truth)

let check ?(cases = 20) name case =
  digest := 0;
  for _ = 1 to cases do
    try case () with Invalid_argument message -> note message
  done;
  Printf.printf "%s %d\n" name !digest

exception Code of int

let any () =
  match below 11 with
  | 0 -> Not_found
  | 1 -> Exit
  | 2 -> Out_of_memory
  | 3 -> Stack_overflow
  | 4 -> Match_failure ("a.ml", 3, below 80)
  | 5 -> Assert_failure ("b.ml", below 80, 2)
  | 6 -> Failure (String.make 2 (Char.chr (32 + below 90)))
  | 7 -> Invalid_argument "two\n\"lines\""
  | 8 -> Fun.Finally_raised (Failure "inner")
  | 9 -> Division_by_zero
  | _ -> End_of_file

let show = function None -> note "none" | Some text -> note text
let one name f = check ~cases:40 name (fun () -> f (any ()))
let once name f = check ~cases:1 name f

let () =
  one "to_string" (fun e -> note (Printexc.to_string e));
  one "to_string_default" (fun e -> note (Printexc.to_string_default e));
  one "use_printers" (fun e -> show (Printexc.use_printers e));
  one "exn_slot_name" (fun e -> note (Printexc.exn_slot_name e));
  one "exn_slot_id" (fun e -> note_bool (Printexc.exn_slot_id e = Printexc.exn_slot_id (Failure "")));
  check "print" (fun () -> note_int (Printexc.print succ (below 99)));
  check "catch" (fun () -> note_int (Printexc.catch succ (below 99)));
  Printexc.register_printer (function Code n -> Some ("code " ^ string_of_int n) | Failure m -> Some m | _ -> None);
  Printexc.register_printer (function Code 0 -> Some "success" | Code 1 -> raise Exit | _ -> None);
  check "register_printer" (fun () -> note (Printexc.to_string (Code (below 4))));
  one "to_string with printers" (fun e -> note (Printexc.to_string e));
  one "to_string_default with printers" (fun e -> note (Printexc.to_string_default e));
  let trace = Printexc.get_raw_backtrace () in
  once "get_backtrace" (fun () -> note (Printexc.get_backtrace ()));
  once "print_backtrace" (fun () -> Printexc.print_backtrace stdout);
  once "print_raw_backtrace" (fun () -> Printexc.print_raw_backtrace stdout trace);
  once "raw_backtrace_to_string" (fun () -> note (Printexc.raw_backtrace_to_string trace));
  once "raw_backtrace_length" (fun () -> note_int (Printexc.raw_backtrace_length trace));
  once "get_callstack" (fun () -> note_int (Printexc.raw_backtrace_length (Printexc.get_callstack 0)));
  one "raise_with_backtrace" (fun e ->
    try Printexc.raise_with_backtrace e trace with e -> note (Printexc.to_string e));
  let show_slot slot =
    note_bool (Printexc.Slot.is_raise slot || Printexc.Slot.is_inline slot);
    show (Option.map (fun place -> place.Printexc.filename) (Printexc.Slot.location slot));
    show (Printexc.Slot.name slot);
    show (Printexc.Slot.format 0 slot)
  in
  let show_slots = function None -> note "none" | Some slots -> Array.iter show_slot slots in
  once "backtrace_slots" (fun () -> show_slots (Printexc.backtrace_slots trace));
  once "raw_backtrace_entries" (fun () ->
    Printexc.raw_backtrace_entries trace
    |> Array.iter (fun entry -> show_slots (Printexc.backtrace_slots_of_raw_entry entry)));
  once "get_raw_backtrace_slot" (fun () ->
    let slot = Printexc.get_raw_backtrace_slot trace 0 in
    note_bool (Option.is_some (Printexc.get_raw_backtrace_next_slot slot));
    show_slot (Printexc.convert_raw_backtrace_slot slot));
  once "backtrace_status" (fun () -> note_bool (Printexc.backtrace_status ()));
  check "record_backtrace" (fun () ->
    Printexc.record_backtrace (below 2 = 0);
    note_bool (Printexc.backtrace_status ()))
