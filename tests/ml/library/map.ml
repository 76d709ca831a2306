(* Every function of Map, on generated arguments. Each line has a digest of the results. *)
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

module M = Map.Make (struct
  type t = int

  (* Keys can be equal and yet differ, which shows which of them a map keeps. *)
  let compare a b = (a / 2) - (b / 2)
end)

let key () = below 80
let last_value = ref 0
let value () = incr last_value; !last_value
let binding () = let k = key () in (k, value ())
let pair (k, v) = int k; int v

(* The order in which exists calls back gives the shape of the tree. *)
let show map = bool (M.exists (fun k v -> pair (k, v); false) map)
let make size = List.fold_left (fun map (k, v) -> M.add k v map) M.empty (generate size binding)
let one name case = check name (fun round -> case (make (2 * round)))
let keyed name case = one name (fun map -> case (key ()) map)
let two name case = one name (fun map -> case map (make (below 30)))
let holds k v = pair (k, v); (k + v) mod 3 > 0
let picked k v = if holds k v then Some (value ()) else None
let from limit k = int k; k / 2 >= limit / 2
let upto limit k = int k; k / 2 <= limit / 2

let near name case =
  one name (fun map -> case map (if below 3 = 0 then M.remove (key ()) map else M.map (fun v -> v + below 2) map))

let () =
  check "empty" (fun _ -> show M.empty);
  check "singleton" (fun round -> show (M.singleton round (value ())));
  one "is_empty" (fun map -> bool (M.is_empty map));
  one "cardinal" (fun map -> int (M.cardinal map));
  keyed "add" (fun k map -> show (M.add k (value ()) map));
  one "remove" (fun map -> show (List.fold_left (fun map k -> M.remove k map) map (generate 20 key)));
  one "update" (fun map ->
    let change found = option int found; if below 2 = 0 then None else Some (value ()) in
    show (List.fold_left (fun map k -> M.update k change map) map (generate 20 key)));
  keyed "mem" (fun k map -> bool (M.mem k map));
  keyed "find" (fun k map -> int (M.find k map));
  keyed "find_opt" (fun k map -> option int (M.find_opt k map));
  keyed "find_first" (fun k map -> pair (M.find_first (from k) map));
  keyed "find_first_opt" (fun k map -> option pair (M.find_first_opt (from k) map));
  keyed "find_last" (fun k map -> pair (M.find_last (upto k) map));
  keyed "find_last_opt" (fun k map -> option pair (M.find_last_opt (upto k) map));
  one "min_binding" (fun map -> pair (M.min_binding map));
  one "min_binding_opt" (fun map -> option pair (M.min_binding_opt map));
  one "max_binding" (fun map -> pair (M.max_binding map));
  one "max_binding_opt" (fun map -> option pair (M.max_binding_opt map));
  one "choose" (fun map -> pair (M.choose map));
  one "choose_opt" (fun map -> option pair (M.choose_opt map));
  one "bindings" (fun map -> list pair (M.bindings map));
  one "iter" (M.iter (fun k v -> pair (k, v)));
  one "fold" (fun map -> list pair (M.fold (fun k v pairs -> int k; (k, v) :: pairs) map []));
  one "for_all" (fun map -> bool (M.for_all holds map));
  one "exists" (fun map -> bool (M.exists (fun k v -> not (holds k v)) map));
  one "map" (fun map -> show (M.map (fun v -> int v; value ()) map));
  one "mapi" (fun map -> show (M.mapi (fun k v -> pair (k, v); value ()) map));
  one "filter" (fun map -> show (M.filter holds map));
  one "filter_map" (fun map -> show (M.filter_map picked map));
  one "partition" (fun map -> let yes, no = M.partition holds map in show yes; show no);
  keyed "split" (fun k map -> let lower, found, upper = M.split k map in show lower; option int found; show upper);
  two "merge" (fun a b -> show (M.merge (fun k x y -> option int x; option int y; picked k (below 3)) a b));
  two "union" (fun a b -> show (M.union (fun k x y -> int x; picked k y) a b));
  near "compare" (fun a b -> int (M.compare (fun x y -> pair (x, y); 7 * (x - y)) a b));
  near "equal" (fun a b -> bool (M.equal (fun x y -> pair (x, y); x = y) a b));
  one "to_seq" (fun map -> seq pair (M.to_seq map));
  one "to_rev_seq" (fun map -> seq pair (M.to_rev_seq map));
  keyed "to_seq_from" (fun k map -> seq pair (M.to_seq_from k map));
  one "add_seq" (fun map -> show (M.add_seq (List.to_seq (generate 5 binding)) map));
  check "of_seq" (fun round -> show (M.of_seq (List.to_seq (generate round binding))))
