(* Every value of Option, on generated arguments. *)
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

let any () = if below 3 = 0 then Option.None else Option.Some (below 4)
let show : int Option.t -> unit = function None -> note "none" | Some n -> note_int n
let noted f x = note_int x; f x
let one name f = check name (fun () -> f (any ()))
let two name f = one name (fun a -> f a (any ()))

let () =
  one "none" (fun _ -> show Option.none);
  one "some" (fun _ -> show (Option.some (below 9)));
  one "value" (fun a -> note_int (Option.value a ~default:7));
  one "get" (fun a -> note_int (Option.get a));
  two "bind" (fun a b -> show (Option.bind a (noted (fun _ -> b))));
  two "join" (fun a b -> show (Option.join (if a = None then None else Some b)));
  one "map" (fun a -> show (Option.map (noted succ) a));
  one "fold" (fun a -> note (Option.fold ~some:string_of_int ~none:"-" a));
  one "iter" (Option.iter note_int);
  one "is_none" (fun a -> note_bool (Option.is_none a));
  one "is_some" (fun a -> note_bool (Option.is_some a));
  two "equal" (fun a b -> note_bool (Option.equal (noted ( <= )) a b));
  two "compare" (fun a b -> note_int (Option.compare (noted ( - )) a b));
  one "to_result" (fun a -> match Option.to_result ~none:"no" a with Ok n -> note_int n | Error e -> note e);
  one "to_list" (fun a -> List.iter note_int (0 :: Option.to_list a));
  one "to_seq" (fun a -> Seq.iter note_int (Seq.cons 0 (Option.to_seq a)))
