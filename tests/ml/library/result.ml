(* Every value of Result, on generated arguments. *)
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

let any () = if below 2 = 0 then Result.Error (below 4) else Result.Ok (below 4)
let show : (int, int) Result.t -> unit = function Ok n -> note_int n | Error e -> note "error"; note_int e
let noted f x = note_int x; f x
let one name f = check name (fun () -> f (any ()))
let two name f = one name (fun a -> f a (any ()))

let () =
  one "ok" (fun _ -> show (Result.ok (below 9)));
  one "error" (fun _ -> show (Result.error (below 9)));
  one "value" (fun a -> note_int (Result.value ~default:7 a));
  one "get_ok" (fun a -> note_int (Result.get_ok a));
  one "get_error" (fun a -> note_int (Result.get_error a));
  two "bind" (fun a b -> show (Result.bind a (noted (fun _ -> b))));
  two "join" (fun a b -> show (Result.join (match a with Ok _ -> Ok b | Error e -> Error e)));
  one "map" (fun a -> show (Result.map (noted succ) a));
  one "map_error" (fun a -> show (Result.map_error (noted succ) a));
  one "fold" (fun a -> note_int (Result.fold ~error:pred ~ok:succ a));
  one "iter" (Result.iter note_int);
  one "iter_error" (Result.iter_error note_int);
  one "is_ok" (fun a -> note_bool (Result.is_ok a));
  one "is_error" (fun a -> note_bool (Result.is_error a));
  two "equal" (fun a b -> note_bool (Result.equal ~ok:(noted ( <= )) ~error:( > ) a b));
  two "compare" (fun a b -> note_int (Result.compare ~ok:(noted ( - )) ~error:(fun x y -> (5 * x) - y) a b));
  one "to_option" (fun a -> note_int (match Result.to_option a with Some n -> n | None -> -1));
  one "to_list" (fun a -> List.iter note_int (0 :: Result.to_list a));
  one "to_seq" (fun a -> Seq.iter note_int (Seq.cons 0 (Result.to_seq a)))
