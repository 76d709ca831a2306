(* Every value of List, on generated arguments. Callbacks note their arguments too. *)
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
let rec list note = function [] -> int (-1) | x :: rest -> note x; list note rest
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
let order x y = note2 x y; x - y
let by_third x y = compare (x mod 3) (y mod 3)
let side x = if even x then Either.Left x else Either.Right (x > 4)
let step acc x = (mix acc x, x + 1)
let rec noisy items () = int 77; match items with [] -> Seq.Nil | x :: rest -> int x; Seq.Cons (x, noisy rest)

type case = { a : int list; b : int list; table : (int * int) list; n : int }

let generate () =
  let a = numbers (below 9) in
  let b = if below 4 = 0 then a else numbers (if below 3 = 0 then below 8 else List.length a) in
  let table = List.mapi (fun at x -> (x, at)) a in
  let n = below 9 - 1 in
  { a; b; table; n }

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
  check "length" (fun { a; _ } -> int (List.length a));
  check "hd" (fun { a; _ } -> int (List.hd a));
  check "compare_lengths" (fun { a; b; _ } -> int (List.compare_lengths a b));
  check "compare_length_with" (fun { a; n; _ } -> int (List.compare_length_with a n));
  check "nth" (fun { a; n; _ } -> int (List.nth a n));
  check "nth_opt" (fun { a; n; _ } -> option int (List.nth_opt a n));
  check "cons" (fun { a; n; _ } -> list int (List.cons n a));
  check "tl" (fun { a; _ } -> list int (List.tl a));
  check "rev" (fun { a; _ } -> list int (List.rev a));
  check "init" (fun { n; _ } -> list int (List.init n double));
  check "append" (fun { a; b; _ } -> list int (List.append a b));
  check "rev_append" (fun { a; b; _ } -> list int (List.rev_append a b));
  check "concat" (fun { a; b; _ } -> list int (List.concat [ a; []; b; a ]));
  check "flatten" (fun { a; b; _ } -> list int (List.flatten [ a; []; b; a ]));
  check "equal" (fun { a; b; _ } -> bool (List.equal alike a b));
  check "compare" (fun { a; b; _ } -> int (List.compare order a b));
  check "iter" (fun { a; _ } -> List.iter int a);
  check "iteri" (fun { a; _ } -> List.iteri note2 a);
  check "map" (fun { a; _ } -> list int (List.map double a));
  check "rev_map" (fun { a; _ } -> list int (List.rev_map double a));
  check "mapi" (fun { a; _ } -> list int (List.mapi mix a));
  check "filter_map" (fun { a; _ } -> list int (List.filter_map half a));
  check "concat_map" (fun { a; _ } -> list int (List.concat_map (fun x -> if even x then [ x; x ] else []) a));
  check "fold_left_map" (fun { a; n; _ } -> pair int (list int) (List.fold_left_map step n a));
  check "fold_left" (fun { a; n; _ } -> int (List.fold_left mix n a));
  check "fold_right" (fun { a; n; _ } -> int (List.fold_right mix a n));
  check "iter2" (fun { a; b; _ } -> List.iter2 note2 a b);
  check "map2" (fun { a; b; _ } -> list int (List.map2 mix a b));
  check "rev_map2" (fun { a; b; _ } -> list int (List.rev_map2 mix a b));
  check "fold_left2" (fun { a; b; n; _ } -> int (List.fold_left2 mix3 n a b));
  check "fold_right2" (fun { a; b; n; _ } -> int (List.fold_right2 mix3 a b n));
  check "for_all" (fun { a; _ } -> bool (List.for_all even a));
  check "exists" (fun { a; _ } -> bool (List.exists even a));
  check "for_all2" (fun { a; b; _ } -> bool (List.for_all2 alike a b));
  check "exists2" (fun { a; b; _ } -> bool (List.exists2 less a b));
  check "mem" (fun { a; n; _ } -> bool (List.mem n a));
  check "memq" (fun { a; n; _ } -> bool (List.memq n a));
  check "find" (fun { a; _ } -> int (List.find even a));
  check "find_opt" (fun { a; _ } -> option int (List.find_opt even a));
  check "find_map" (fun { a; _ } -> option int (List.find_map half a));
  check "filter" (fun { a; _ } -> list int (List.filter even a));
  check "find_all" (fun { a; _ } -> list int (List.find_all even a));
  check "filteri" (fun { a; _ } -> list int (List.filteri less a));
  check "partition" (fun { a; _ } -> pair (list int) (list int) (List.partition even a));
  check "partition_map" (fun { a; _ } -> pair (list int) (list bool) (List.partition_map side a));
  check "assoc" (fun { table; n; _ } -> int (List.assoc n table));
  check "assq" (fun { table; n; _ } -> int (List.assq n table));
  check "assoc_opt" (fun { table; n; _ } -> option int (List.assoc_opt n table));
  check "assq_opt" (fun { table; n; _ } -> option int (List.assq_opt n table));
  check "mem_assoc" (fun { table; n; _ } -> bool (List.mem_assoc n table));
  check "mem_assq" (fun { table; n; _ } -> bool (List.mem_assq n table));
  check "remove_assoc" (fun { table; n; _ } -> list (pair int int) (List.remove_assoc n table));
  check "remove_assq" (fun { table; n; _ } -> list (pair int int) (List.remove_assq n table));
  check "split" (fun { table; _ } -> pair (list int) (list int) (List.split table));
  check "combine" (fun { a; b; _ } -> list (pair int int) (List.combine a b));
  check "sort" (fun { a; b; _ } -> list int (List.sort by_third (a @ b)));
  check "stable_sort" (fun { a; b; _ } -> list int (List.stable_sort by_third (a @ b)));
  check "fast_sort" (fun { a; b; _ } -> list int (List.fast_sort by_third (a @ b)));
  check "sort_uniq" (fun { a; b; _ } -> list int (List.sort_uniq compare (a @ b)));
  check "merge" (fun { a; b; _ } -> list int (List.merge order a b));
  check "to_seq" (fun { a; _ } -> seq int (List.to_seq a));
  check "of_seq" (fun { a; _ } -> list int (List.of_seq (noisy a)))
