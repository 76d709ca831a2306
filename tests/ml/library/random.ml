(* Every value of Random but the two that ask the host for a seed. The numbers are those of OCaml 4.13. *)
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

(* Bounds just over a power of two make about half the draws be rejected. *)
let bound bits =
  let fewer = if below 2 = 0 then 0 else below 7 in
  if below 8 = 0 then -below 2 else (1 lsl (bits - fewer)) + below 99

let bound64 () = if below 2 = 0 then Int64.of_int (bound 40) else Int64.add 0x4000_0000_0000_0000L 12345L
let seeds () = Array.init (below 4) (fun _ -> below 2000 - 1000)
let note_float x = note (Printf.sprintf "%.17g" x)

let () =
  check ~cases:60 "bits" (fun () -> note_int (Random.bits ()));
  check ~cases:2 "init" (fun () -> Random.init (below 2000 - 1000); note_int (Random.bits ()));
  check ~cases:2 "full_init" (fun () -> Random.full_init (seeds ()); note_int (Random.bits ()));
  check ~cases:1 "no seeds" (fun () -> Random.full_init [||]; note_int (Random.bits ()));
  check ~cases:1 "many seeds" (fun () -> Random.full_init (Array.init 60 succ); note_int (Random.bits ()));
  check "int" (fun () -> note_int (Random.int (bound 30)));
  List.iter (fun bits -> check "full_int" (fun () -> note_int (Random.full_int (bound bits)))) [ 29; 30; 33; 61 ];
  check "int32" (fun () -> note (Int32.to_string (Random.int32 (Int32.of_int (bound 30)))));
  check "int64" (fun () -> note (Int64.to_string (Random.int64 (bound64 ()))));
  check "nativeint" (fun () -> note (Nativeint.to_string (Random.nativeint (Int64.to_nativeint (bound64 ())))));
  check "float" (fun () -> note_float (Random.float (float (below 99 - 20))));
  check "bool" (fun () -> note_bool (Random.bool ()));
  check "get_state set_state" (fun () ->
    let saved = Random.get_state () in
    note_int (Random.bits ());
    note_int (Random.State.bits saved);
    Random.set_state saved;
    note_int (Random.bits ());
    note_int (Random.State.bits saved))

let () =
  let module S = Random.State in
  let state = S.make [| 3; 14 |] in
  check ~cases:2 "State.make" (fun () -> note_int (S.bits (S.make (seeds ()))));
  check "State.copy" (fun () -> note_int (S.bits (S.copy state)); note_int (S.bits state));
  check "State.bits" (fun () -> note_int (S.bits state));
  check "State.int" (fun () -> note_int (S.int state (bound 29)));
  check "State.full_int" (fun () -> note_int (S.full_int state (bound 32)));
  check "State.int32" (fun () -> note (Int32.to_string (S.int32 state (Int32.of_int (bound 31)))));
  check "State.int64" (fun () -> note (Int64.to_string (S.int64 state (bound64 ()))));
  check "State.nativeint" (fun () -> note (Nativeint.to_string (S.nativeint state (Nativeint.of_int (bound 50)))));
  check "State.float" (fun () -> note_float (S.float state 1.));
  check "State.bool" (fun () -> note_bool (S.bool state))
