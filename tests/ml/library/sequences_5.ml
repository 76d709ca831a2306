(* What OCaml 4.14 and 5 added to Seq, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let option note = function None -> int 0 | Some x -> int 1; note x
let pair first second (x, y) = first x; second y
let rec seq note items = match items () with Seq.Nil -> int (-1) | Seq.Cons (x, rest) -> note x; seq note rest
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let numbers count = several count (fun () -> below 10)
let even x = int x; x mod 2 = 0
let double x = int x; 2 * x
let half x = if even x then Some (x / 2) else None
let mix x y = int x; int y; (3 * x) + y
let mix3 x y z = mix (mix x y) z
let note2 x y = int x; int y
let less x y = note2 x y; x < y
let alike x y = note2 x y; x mod 2 = y mod 2
let gap x y = if less x y then Some (y - x) else None
let order x y = note2 x y; x - y
let side x = if even x then Either.Left x else Either.Right (x > 4)
let rec noisy items () = int 77; match items with [] -> Seq.Nil | x :: rest -> int x; Seq.Cons (x, noisy rest)

type case = { xs : int list; ys : int list; a : int Seq.t; b : int Seq.t; n : int }

let generate () =
  let xs = numbers (below 7) in
  let ys = if below 4 = 0 then xs else numbers (below 7) in
  let a = noisy xs in
  let b = noisy ys in
  let n = below 9 - 1 in
  { xs; ys; a; b; n }

(* Prints the digest of all that 20 cases note, and the exceptions that they raise. *)
let check name test =
  let raised = ref [] in
  let failed message =
    string message;
    if not (List.exists (fun known -> known = message) !raised) then raised := message :: !raised
  in
  seed := 1;
  digest := 0;
  for _ = 1 to 20 do
    try test (generate ()) with
    | Invalid_argument message -> failed ("Invalid_argument " ^ message)
    | Failure message -> failed ("Failure " ^ message)
    | Not_found -> failed "Not_found"
  done;
  Printf.printf "%s %d" name !digest;
  List.fold_left (fun () message -> Printf.printf " [%s]" message) () !raised;
  print_newline ()

let () =
  check "is_empty" (fun { a; _ } -> bool (Seq.is_empty a));
  check "uncons" (fun { a; _ } -> option (pair int (seq int)) (Seq.uncons a));
  check "length" (fun { a; _ } -> int (Seq.length a));
  check "iteri" (fun { a; _ } -> Seq.iteri note2 a);
  check "fold_lefti" (fun { a; n; _ } -> int (Seq.fold_lefti mix3 n a));
  check "for_all" (fun { a; _ } -> bool (Seq.for_all even a));
  check "exists" (fun { a; _ } -> bool (Seq.exists even a));
  check "find" (fun { a; _ } -> option int (Seq.find even a));
  check "find_index" (fun { a; _ } -> option int (Seq.find_index even a));
  check "find_map" (fun { a; _ } -> option int (Seq.find_map half a));
  check "find_mapi" (fun { a; _ } -> option int (Seq.find_mapi gap a));
  check "iter2" (fun { a; b; _ } -> Seq.iter2 note2 a b);
  check "fold_left2" (fun { a; b; n; _ } -> int (Seq.fold_left2 mix3 n a b));
  check "for_all2" (fun { a; b; _ } -> bool (Seq.for_all2 alike a b));
  check "equal" (fun { a; b; _ } -> bool (Seq.equal alike a b));
  check "exists2" (fun { a; b; _ } -> bool (Seq.exists2 less a b));
  check "compare" (fun { a; b; _ } -> int (Seq.compare order a b));
  check "init" (fun { n; _ } -> seq int (Seq.init n double));
  check "repeat" (fun { n; _ } -> seq int (Seq.take 4 (Seq.repeat n)));
  check "ints" (fun { n; _ } -> seq int (Seq.take 4 (Seq.ints n)));
  check "forever" (fun _ -> seq int (Seq.take 4 (Seq.forever (fun () -> double (below 9)))));
  check "cycle" (fun { a; _ } -> seq int (Seq.take 9 (Seq.cycle a)));
  check "iterate" (fun { n; _ } -> seq int (Seq.take 4 (Seq.iterate double n)));
  check "mapi" (fun { a; _ } -> seq int (Seq.mapi mix a));
  check "scan" (fun { a; n; _ } -> seq int (Seq.scan mix n a));
  check "take" (fun { a; n; _ } -> let items = Seq.take n a in int 0; seq int items);
  check "drop" (fun { a; n; _ } -> let items = Seq.drop n a in int 0; seq int items);
  check "take_while" (fun { a; _ } -> seq int (Seq.take_while even a));
  check "drop_while" (fun { a; _ } -> seq int (Seq.drop_while even a));
  check "group" (fun { a; _ } -> seq (seq int) (Seq.group alike a));
  check "memoize" (fun { a; _ } ->
    let items = Seq.memoize a in seq int (Seq.take 2 items); seq int items; seq int items);
  check "once" (fun { a; n; _ } ->
    let items = Seq.once a in seq int (Seq.take (n / 3) items); try seq int items with Seq.Forced_twice -> int 5);
  check "transpose" (fun { xs; _ } ->
    seq (seq int) (Seq.transpose (Seq.map (fun x -> Seq.init x (fun y -> (10 * x) + y)) (List.to_seq xs))));
  check "transpose" (fun { n; _ } ->
    seq (fun row -> seq int (Seq.take 3 row)) (Seq.take 3 (Seq.transpose (Seq.map Seq.ints (Seq.ints n)))));
  check "zip" (fun { a; b; _ } -> seq (pair int int) (Seq.zip a b));
  check "map2" (fun { a; b; _ } -> seq int (Seq.map2 mix a b));
  check "interleave" (fun { a; b; _ } -> seq int (Seq.interleave a b));
  check "sorted_merge" (fun { a; b; _ } -> seq int (Seq.sorted_merge order a b));
  check "product" (fun { xs; ys; _ } -> seq (pair int int) (Seq.product (List.to_seq xs) (List.to_seq ys)));
  check "product" (fun { n; _ } -> seq (pair int int) (Seq.take 12 (Seq.product (Seq.ints n) (Seq.ints 0))));
  check "map_product" (fun { xs; ys; _ } ->
    seq int (Seq.map_product (fun x y -> (10 * x) + y) (List.to_seq xs) (List.to_seq ys)));
  check "unzip" (fun { a; b; _ } -> pair (seq int) (seq int) (Seq.unzip (Seq.zip a b)));
  check "split" (fun { a; b; _ } -> pair (seq int) (seq int) (Seq.split (Seq.zip a b)));
  check "partition_map" (fun { a; _ } -> pair (seq int) (seq bool) (Seq.partition_map side a));
  check "partition" (fun { a; _ } -> pair (seq int) (seq int) (Seq.partition even a));
  check "of_dispenser" (fun _ -> seq int (Seq.of_dispenser (fun () -> half (below 5))));
  check "to_dispenser" (fun { a; n; _ } ->
    let dispense = Seq.to_dispenser a in for _ = 0 to n do option int (dispense ()) done)
