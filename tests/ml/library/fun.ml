(* Every value of Fun, on generated arguments. *)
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

let step name () = note name; if below 2 = 0 then failwith name

let () =
  check "id" (fun () -> note_int (Fun.id (below 99)));
  check "const" (fun () -> note_int (Fun.const (below 99) "ignored"));
  check "flip" (fun () -> note_int (Fun.flip ( - ) 7 (below 99)));
  check "negate" (fun () -> note_bool (Fun.negate (( < ) 4) (below 9)));
  check "protect" (fun () ->
    match Fun.protect ~finally:(step "finally") (fun () -> step "work" (); below 99) with
    | n -> note_int n
    | exception Failure name -> note ("failed in " ^ name)
    | exception Fun.Finally_raised (Failure name) -> note ("wrapped " ^ name))
