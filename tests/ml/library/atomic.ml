(* Every value of Atomic, on generated arguments. *)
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

let one name f =
  check name (fun () ->
    let cell = Atomic.make (below 3) in
    f cell;
    note_int (Atomic.get cell))

let () =
  one "make" ignore;
  one "get" (fun cell -> note_int (Atomic.get cell));
  one "set" (fun cell -> Atomic.set cell (below 99));
  one "exchange" (fun cell -> note_int (Atomic.exchange cell (below 99)));
  one "compare_and_set" (fun cell -> note_bool (Atomic.compare_and_set cell (below 3) 50));
  one "fetch_and_add" (fun cell -> note_int (Atomic.fetch_and_add cell (below 99 - 50)));
  one "incr" Atomic.incr;
  one "decr" Atomic.decr;
  check "compare_and_set on references" (fun () ->
    let first = ref 1 in
    let cell = Atomic.make first in
    note_bool (Atomic.compare_and_set cell (if below 2 = 0 then first else ref 1) (ref 2));
    note_int !(Atomic.get cell));
  let stack = Atomic.make [] in
  check "compare_and_set on lists" (fun () ->
    let seen = Atomic.get stack in
    note_bool (Atomic.compare_and_set stack seen (below 9 :: seen));
    List.iter note_int (Atomic.get stack))
