(* Every value of ListLabels, on generated arguments. Callbacks note their arguments too. *)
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
  check "length" (fun { a; _ } -> int (ListLabels.length a));
  check "hd" (fun { a; _ } -> int (ListLabels.hd a));
  check "compare_lengths" (fun { a; b; _ } -> int (ListLabels.compare_lengths a b));
  check "compare_length_with" (fun { a; n; _ } -> int (ListLabels.compare_length_with a ~len:n));
  check "nth" (fun { a; n; _ } -> int (ListLabels.nth a n));
  check "nth_opt" (fun { a; n; _ } -> option int (ListLabels.nth_opt a n));
  check "cons" (fun { a; n; _ } -> list int (ListLabels.cons n a));
  check "tl" (fun { a; _ } -> list int (ListLabels.tl a));
  check "rev" (fun { a; _ } -> list int (ListLabels.rev a));
  check "init" (fun { n; _ } -> list int (ListLabels.init ~f:double ~len:n));
  check "append" (fun { a; b; _ } -> list int (ListLabels.append a b));
  check "rev_append" (fun { a; b; _ } -> list int (ListLabels.rev_append a b));
  check "concat" (fun { a; b; _ } -> list int (ListLabels.concat [ a; []; b; a ]));
  check "flatten" (fun { a; b; _ } -> list int (ListLabels.flatten [ a; []; b; a ]));
  check "equal" (fun { a; b; _ } -> bool (ListLabels.equal a b ~eq:alike));
  check "compare" (fun { a; b; _ } -> int (ListLabels.compare a b ~cmp:order));
  check "iter" (fun { a; _ } -> ListLabels.iter a ~f:int);
  check "iteri" (fun { a; _ } -> ListLabels.iteri a ~f:note2);
  check "map" (fun { a; _ } -> list int (ListLabels.map a ~f:double));
  check "rev_map" (fun { a; _ } -> list int (ListLabels.rev_map a ~f:double));
  check "mapi" (fun { a; _ } -> list int (ListLabels.mapi a ~f:mix));
  check "filter_map" (fun { a; _ } -> list int (ListLabels.filter_map a ~f:half));
  check "concat_map" (fun { a; _ } ->
    list int (ListLabels.concat_map a ~f:(fun x -> if even x then [ x; x ] else [])));
  check "fold_left_map" (fun { a; n; _ } -> pair int (list int) (ListLabels.fold_left_map a ~init:n ~f:step));
  check "fold_left" (fun { a; n; _ } -> int (ListLabels.fold_left a ~init:n ~f:mix));
  check "fold_right" (fun { a; n; _ } -> int (ListLabels.fold_right a ~init:n ~f:mix));
  check "iter2" (fun { a; b; _ } -> ListLabels.iter2 a b ~f:note2);
  check "map2" (fun { a; b; _ } -> list int (ListLabels.map2 a b ~f:mix));
  check "rev_map2" (fun { a; b; _ } -> list int (ListLabels.rev_map2 a b ~f:mix));
  check "fold_left2" (fun { a; b; n; _ } -> int (ListLabels.fold_left2 a b ~init:n ~f:mix3));
  check "fold_right2" (fun { a; b; n; _ } -> int (ListLabels.fold_right2 a b ~init:n ~f:mix3));
  check "for_all" (fun { a; _ } -> bool (ListLabels.for_all a ~f:even));
  check "exists" (fun { a; _ } -> bool (ListLabels.exists a ~f:even));
  check "for_all2" (fun { a; b; _ } -> bool (ListLabels.for_all2 a b ~f:alike));
  check "exists2" (fun { a; b; _ } -> bool (ListLabels.exists2 a b ~f:less));
  check "mem" (fun { a; n; _ } -> bool (ListLabels.mem n ~set:a));
  check "memq" (fun { a; n; _ } -> bool (ListLabels.memq n ~set:a));
  check "find" (fun { a; _ } -> int (ListLabels.find a ~f:even));
  check "find_opt" (fun { a; _ } -> option int (ListLabels.find_opt a ~f:even));
  check "find_map" (fun { a; _ } -> option int (ListLabels.find_map a ~f:half));
  check "filter" (fun { a; _ } -> list int (ListLabels.filter a ~f:even));
  check "find_all" (fun { a; _ } -> list int (ListLabels.find_all a ~f:even));
  check "filteri" (fun { a; _ } -> list int (ListLabels.filteri a ~f:less));
  check "partition" (fun { a; _ } -> pair (list int) (list int) (ListLabels.partition a ~f:even));
  check "partition_map" (fun { a; _ } -> pair (list int) (list bool) (ListLabels.partition_map a ~f:side));
  check "assoc" (fun { table; n; _ } -> int (ListLabels.assoc n table));
  check "assq" (fun { table; n; _ } -> int (ListLabels.assq n table));
  check "assoc_opt" (fun { table; n; _ } -> option int (ListLabels.assoc_opt n table));
  check "assq_opt" (fun { table; n; _ } -> option int (ListLabels.assq_opt n table));
  check "mem_assoc" (fun { table; n; _ } -> bool (ListLabels.mem_assoc n ~map:table));
  check "mem_assq" (fun { table; n; _ } -> bool (ListLabels.mem_assq n ~map:table));
  check "remove_assoc" (fun { table; n; _ } -> list (pair int int) (ListLabels.remove_assoc n table));
  check "remove_assq" (fun { table; n; _ } -> list (pair int int) (ListLabels.remove_assq n table));
  check "split" (fun { table; _ } -> pair (list int) (list int) (ListLabels.split table));
  check "combine" (fun { a; b; _ } -> list (pair int int) (ListLabels.combine a b));
  check "sort" (fun { a; b; _ } -> list int (ListLabels.sort (a @ b) ~cmp:by_third));
  check "stable_sort" (fun { a; b; _ } -> list int (ListLabels.stable_sort (a @ b) ~cmp:by_third));
  check "fast_sort" (fun { a; b; _ } -> list int (ListLabels.fast_sort (a @ b) ~cmp:by_third));
  check "sort_uniq" (fun { a; b; _ } -> list int (ListLabels.sort_uniq (a @ b) ~cmp:compare));
  check "merge" (fun { a; b; _ } -> list int (ListLabels.merge a b ~cmp:order));
  check "to_seq" (fun { a; _ } -> seq int (ListLabels.to_seq a));
  check "of_seq" (fun { a; _ } -> list int (ListLabels.of_seq (noisy a)))

let () =
  let open StdLabels in
  let letters = Bytes.to_string (Bytes.init 3 ~f:(fun at -> "abc".[at])) in
  let parts = Array.to_list (Array.init 3 ~f:(fun pos -> String.sub letters ~pos ~len:1)) in
  print_endline (String.concat ~sep:"," (List.map parts ~f:String.uppercase_ascii))
