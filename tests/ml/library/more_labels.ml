(* Every function of MoreLabels, on generated arguments. Each line has a digest of the results. *)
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

open MoreLabels

let key () = below 30
let binding () = let k = key () in (k, below 1000)
let bindings count = List.to_seq (generate count binding)
let pair (k, v) = int k; int v
let pairs items = list pair (List.sort compare (List.of_seq items))
let holds k v = (k + v) mod 3 > 0
let picked k v = if holds k v then Some (k - v) else None

module Key = struct
  type t = int

  let equal a b = a = b
  let hash k = k
end

module Check (T : Hashtbl.S with type key = int) = struct
  let run prefix =
    let one name case =
      check (prefix ^ name) (fun round -> let table = T.of_seq (bindings round) in case table; pairs (T.to_seq table))
    in
    one "add" (fun table -> T.add table ~data:1 ~key:(key ()));
    one "replace" (fun table -> T.replace table ~data:1 ~key:(key ()));
    one "iter" (fun table -> let sum = ref 0 in T.iter table ~f:(fun ~key ~data -> sum := !sum + key - data); int !sum);
    one "fold" (fun table -> int (T.fold table ~init:0 ~f:(fun ~key ~data sum -> sum + key - data)));
    one "filter_map_inplace" (T.filter_map_inplace ~f:(fun ~key ~data -> picked key data));
    one "others" (fun table ->
      let copy = T.copy table in
      T.add_seq copy (bindings 3);
      T.replace_seq copy (bindings 3);
      T.remove copy (key ());
      bool (T.mem copy 1);
      option int (T.find_opt copy 2);
      list int (T.find_all copy 3);
      int (T.stats copy).Hashtbl.num_bindings;
      int (Seq.fold_left ( + ) 0 (Seq.append (T.to_seq_keys copy) (T.to_seq_values copy)));
      T.clear copy;
      T.reset copy;
      int (T.length copy + T.length (T.create 1));
      int (T.find table (key ())))
end

module Generic = Check (struct
  type key = int
  type 'a t = (int, 'a) Hashtbl.t

  let create size = Hashtbl.create size
  let length = Hashtbl.length
  let add = Hashtbl.add
  let replace = Hashtbl.replace
  let remove = Hashtbl.remove
  let mem = Hashtbl.mem
  let find = Hashtbl.find
  let find_opt = Hashtbl.find_opt
  let find_all = Hashtbl.find_all
  let clear = Hashtbl.clear
  let reset = Hashtbl.reset
  let copy = Hashtbl.copy
  let iter = Hashtbl.iter
  let fold = Hashtbl.fold
  let filter_map_inplace = Hashtbl.filter_map_inplace
  let stats = Hashtbl.stats
  let to_seq = Hashtbl.to_seq
  let to_seq_keys = Hashtbl.to_seq_keys
  let to_seq_values = Hashtbl.to_seq_values
  let add_seq = Hashtbl.add_seq
  let replace_seq = Hashtbl.replace_seq
  let of_seq = Hashtbl.of_seq
end)

module Made = Check (Hashtbl.Make (Key))
module Seeded_table = Hashtbl.MakeSeeded (struct include Key let hash seed k = seed + k end)
module Seeded = Check (struct include Seeded_table let create size = create size end)

let () =
  Generic.run "Hashtbl.";
  Made.run "Hashtbl.Make.";
  Seeded.run "Hashtbl.MakeSeeded.";
  check "Hashtbl.hash" (fun round ->
    bool (Hashtbl.hash round = Hashtbl.seeded_hash 0 round);
    bool (Hashtbl.hash_param 5 50 round = Hashtbl.seeded_hash_param 5 50 0 round));
  check "Hashtbl.rebuild" (fun round -> pairs (Hashtbl.to_seq (Hashtbl.rebuild (Hashtbl.of_seq (bindings round)))));
  check "Hashtbl.randomize" (fun _ -> bool (Hashtbl.is_randomized ()); Hashtbl.randomize ())

module M = Map.Make (Int)

let () =
  let show map = seq pair (M.to_seq map) in
  let one name case = check ("Map." ^ name) (fun round -> case (M.of_seq (bindings round))) in
  let two name case = one name (fun map -> case map (M.of_seq (bindings 8))) in
  one "add" (fun map -> show (M.add map ~data:1 ~key:(key ())));
  one "update" (fun map -> show (M.update map ~f:(Option.map succ) ~key:(key ())));
  two "merge" (fun a b -> show (M.merge a b ~f:(fun k x y -> if k mod 2 = 0 then x else y)));
  two "union" (fun a b -> show (M.union a b ~f:(fun k x y -> picked k (x - y))));
  two "compare" (fun a b -> int (M.compare a b ~cmp:compare));
  one "equal" (fun map -> bool (M.equal map map ~cmp:holds));
  one "iter" (M.iter ~f:(fun ~key ~data -> pair (key, data)));
  one "fold" (fun map -> int (M.fold map ~init:0 ~f:(fun ~key ~data sum -> key - data - sum)));
  one "for_all" (fun map -> bool (M.for_all map ~f:holds));
  one "exists" (fun map -> bool (M.exists map ~f:holds));
  one "filter" (fun map -> show (M.filter map ~f:holds));
  one "filter_map" (fun map -> show (M.filter_map map ~f:picked));
  one "partition" (fun map -> let yes, no = M.partition map ~f:holds in show yes; show no);
  one "find_first" (fun map -> pair (M.find_first map ~f:(fun k -> k > 15)));
  one "find_first_opt" (fun map -> option pair (M.find_first_opt map ~f:(fun k -> k > 15)));
  one "find_last" (fun map -> pair (M.find_last map ~f:(fun k -> k < 15)));
  one "find_last_opt" (fun map -> option pair (M.find_last_opt map ~f:(fun k -> k < 15)));
  one "map" (fun map -> show (M.map map ~f:succ));
  one "mapi" (fun map -> show (M.mapi map ~f:( - )));
  one "others" (fun map ->
    let lower, found, upper = M.split 9 (M.remove 3 (M.add_seq (M.to_rev_seq (M.singleton 1 2)) map)) in
    list pair (M.bindings lower);
    seq pair (M.to_seq_from 20 upper);
    List.iter (option int) [ found; M.find_opt 4 map; Some (M.cardinal map) ];
    List.iter bool [ M.is_empty M.empty; M.mem 5 map ];
    List.iter (fun get -> option pair (get map)) [ M.min_binding_opt; M.max_binding_opt; M.choose_opt ];
    List.iter (fun get -> pair (get map)) [ M.min_binding; M.max_binding; M.choose ];
    int (M.find 6 map))

module S = Set.Make (Int)

let () =
  let show set = list int (S.elements set) in
  let one name case = check ("Set." ^ name) (fun round -> case (S.of_list (generate round key))) in
  one "iter" (S.iter ~f:int);
  one "fold" (fun set -> int (S.fold set ~init:0 ~f:( - )));
  one "for_all" (fun set -> bool (S.for_all set ~f:(holds 0)));
  one "exists" (fun set -> bool (S.exists set ~f:(holds 0)));
  one "filter" (fun set -> show (S.filter set ~f:(holds 0)));
  one "filter_map" (fun set -> show (S.filter_map set ~f:(picked 1)));
  one "partition" (fun set -> let yes, no = S.partition set ~f:(holds 0) in show yes; show no);
  one "find_first" (fun set -> int (S.find_first set ~f:(fun x -> x > 15)));
  one "find_first_opt" (fun set -> option int (S.find_first_opt set ~f:(fun x -> x > 15)));
  one "find_last" (fun set -> int (S.find_last set ~f:(fun x -> x < 15)));
  one "find_last_opt" (fun set -> option int (S.find_last_opt set ~f:(fun x -> x < 15)));
  one "map" (fun set -> show (S.map set ~f:(fun x -> x mod 7)));
  one "others" (fun set ->
    let lower, found, upper = S.split 9 (S.remove 3 (S.add 4 (S.add_seq (S.to_rev_seq (S.singleton 1)) set))) in
    List.iter (fun combine -> seq int (S.to_seq (combine set lower))) [ S.union; S.inter; S.diff ];
    List.iter (fun test -> bool (test upper set)) [ S.disjoint; S.equal; S.subset ];
    show (S.of_seq (S.to_seq_from 20 upper));
    List.iter bool [ found; S.is_empty S.empty; S.mem 5 set ];
    List.iter int [ S.cardinal set; S.compare set lower ];
    List.iter (fun get -> option int (get set)) [ S.min_elt_opt; S.max_elt_opt; S.choose_opt; S.find_opt 6 ];
    List.iter (fun get -> int (get set)) [ S.min_elt; S.max_elt; S.choose; S.find 6 ])
