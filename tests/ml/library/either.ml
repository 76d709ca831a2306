(* Every value of Either, on generated arguments. *)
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

let any () = if below 2 = 0 then Either.Left (below 4) else Either.Right (below 4)
let show = function Either.Left n -> note_int n | Right n -> note "right"; note_int n
let show_option = function None -> note "none" | Some n -> note_int n
let noted f x = note_int x; f x
let one name f = check name (fun () -> f (any ()))
let two name f = one name (fun a -> f a (any ()))

let () =
  one "left" (fun _ -> show (Either.left (below 9)));
  one "right" (fun _ -> show (Either.right (below 9)));
  one "is_left" (fun a -> note_bool (Either.is_left a));
  one "is_right" (fun a -> note_bool (Either.is_right a));
  one "find_left" (fun a -> show_option (Either.find_left a));
  one "find_right" (fun a -> show_option (Either.find_right a));
  one "map_left" (fun a -> show (Either.map_left (noted succ) a));
  one "map_right" (fun a -> show (Either.map_right (noted succ) a));
  one "map" (fun a -> show (Either.map ~left:succ ~right:(noted pred) a));
  one "fold" (fun a -> note_int (Either.fold ~right:succ ~left:(noted pred) a));
  one "iter" (Either.iter ~left:note_int ~right:(fun n -> note_int (-n)));
  one "for_all" (fun a -> note_bool (Either.for_all ~left:(( < ) 1) ~right:(( > ) 1) a));
  two "equal" (fun a b -> note_bool (Either.equal ~left:(noted ( <= )) ~right:( > ) a b));
  two "compare" (fun a b -> note_int (Either.compare ~left:(noted ( - )) ~right:(fun x y -> (5 * x) - y) a b))
