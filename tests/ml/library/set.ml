(* Every function of Set, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let option show = function None -> int (-1) | Some x -> show x
let list show items = List.iter show items; int (-2)
let seq show items = Seq.iter show items; int (-3)
let rec generate count make = if count = 0 then [] else let x = make () in x :: generate (count - 1) make

let check name case =
  digest := 0;
  let raised = ref 0 in
  for round = 0 to 19 do
    try case round with Not_found -> incr raised
  done;
  Printf.printf "%s %d, Not_found %d times\n" name !digest !raised

module S = Set.Make (struct
  type t = int

  (* Elements can be equal and yet differ, which shows which of them a set keeps. *)
  let compare a b = (a / 2) - (b / 2)
end)

let element () = below 80

(* The order in which exists calls back gives the shape of the tree. *)
let show set = bool (S.exists (fun x -> int x; false) set)
let make size = List.fold_left (fun set x -> S.add x set) S.empty (generate size element)
let one name case = check name (fun round -> case (make (2 * round)))
let keyed name case = one name (fun set -> case (element ()) set)
let two name case = one name (fun set -> case set (make (below 30)))
let holds x = int x; x mod 3 > 0
let from limit x = int x; x / 2 >= limit / 2
let upto limit x = int x; x / 2 <= limit / 2

(* Gives a set, and one of another shape that differs from it by little or nothing. *)
let near name case =
  one name (fun set ->
    let rebuilt = S.fold S.add set S.empty in
    let other = if below 2 = 0 then S.remove (element ()) rebuilt else S.add (element ()) rebuilt in
    case set other;
    case other set)

let () =
  check "empty" (fun _ -> show S.empty);
  check "singleton" (fun round -> show (S.singleton round));
  one "is_empty" (fun set -> bool (S.is_empty set));
  one "cardinal" (fun set -> int (S.cardinal set));
  keyed "add" (fun x set -> show (S.add x set));
  one "remove" (fun set -> show (List.fold_left (fun set x -> S.remove x set) set (generate 20 element)));
  keyed "mem" (fun x set -> bool (S.mem x set));
  keyed "find" (fun x set -> int (S.find x set));
  keyed "find_opt" (fun x set -> option int (S.find_opt x set));
  keyed "find_first" (fun x set -> int (S.find_first (from x) set));
  keyed "find_first_opt" (fun x set -> option int (S.find_first_opt (from x) set));
  keyed "find_last" (fun x set -> int (S.find_last (upto x) set));
  keyed "find_last_opt" (fun x set -> option int (S.find_last_opt (upto x) set));
  one "min_elt" (fun set -> int (S.min_elt set));
  one "min_elt_opt" (fun set -> option int (S.min_elt_opt set));
  one "max_elt" (fun set -> int (S.max_elt set));
  one "max_elt_opt" (fun set -> option int (S.max_elt_opt set));
  one "choose" (fun set -> int (S.choose set));
  one "choose_opt" (fun set -> option int (S.choose_opt set));
  one "elements" (fun set -> list int (S.elements set));
  one "iter" (S.iter int);
  one "fold" (fun set -> list int (S.fold (fun x items -> int x; x :: items) set []));
  one "for_all" (fun set -> bool (S.for_all holds set));
  one "exists" (fun set -> bool (S.exists (fun x -> not (holds x)) set));
  one "map" (fun set -> show (S.map (fun x -> int x; 100 + (x * 7 mod 50)) set));
  one "filter" (fun set -> show (S.filter holds set));
  one "filter_map" (fun set -> show (S.filter_map (fun x -> if holds x then Some (100 + x + below 9) else None) set));
  one "partition" (fun set -> let yes, no = S.partition holds set in show yes; show no);
  keyed "split" (fun x set -> let lower, found, upper = S.split x set in show lower; bool found; show upper);
  two "union" (fun a b -> show (S.union a b));
  two "inter" (fun a b -> show (S.inter a b));
  two "diff" (fun a b -> show (S.diff a b));
  two "disjoint" (fun a b -> bool (S.disjoint a b); bool (S.disjoint (S.add (element ()) (S.diff a b)) b));
  near "subset" (fun a b -> bool (S.subset a b); bool (S.subset (make 2) b));
  near "compare" (fun a b -> int (S.compare a b));
  near "equal" (fun a b -> bool (S.equal a b));
  check "of_list" (fun round -> show (S.of_list (generate round (fun () -> 2 * below 30))));
  one "to_seq" (fun set -> seq int (S.to_seq set));
  one "to_rev_seq" (fun set -> seq int (S.to_rev_seq set));
  keyed "to_seq_from" (fun x set -> seq int (S.to_seq_from x set));
  one "add_seq" (fun set -> show (S.add_seq (List.to_seq (generate 5 element)) set));
  check "of_seq" (fun round -> show (S.of_seq (List.to_seq (generate round element))))
