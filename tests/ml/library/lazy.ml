(* Every value of Lazy, on generated arguments. *)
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

let compute () = note "computed"; if below 4 = 0 then invalid_arg "failed" else below 99
let any () = if below 2 = 0 then lazy (compute ()) else Lazy.from_val (below 99)

let show cell =
  for _ = 1 to 2 do
    note_bool (Lazy.is_val cell);
    try note_int (Lazy.force cell) with Invalid_argument message -> note message
  done

let () =
  check "force" (fun () -> show (any ()));
  check "force_val" (fun () -> note_int (Lazy.force_val (any ())));
  check "is_val" (fun () -> note_bool (Lazy.is_val (any ())));
  check "from_val" (fun () -> show (Lazy.from_val (below 99)));
  check "from_fun" (fun () -> show (Lazy.from_fun compute));
  check "map" (fun () -> show (Lazy.map (fun n -> n + compute ()) (any ())));
  check "map_val" (fun () -> show (Lazy.map_val (fun n -> n + compute ()) (any ())));
  check "lazy_from_fun" (fun () -> show (Lazy.lazy_from_fun compute));
  check "lazy_from_val" (fun () -> show (Lazy.lazy_from_val (below 99)));
  check "lazy_is_val" (fun () -> note_bool (Lazy.lazy_is_val (any ())));
  check ~cases:1 "Undefined" (fun () ->
    let self = ref (Lazy.from_val 0) in
    self := Lazy.from_fun (fun () -> Lazy.force !self);
    try note_int (Lazy.force !self) with Lazy.Undefined -> note "undefined")
