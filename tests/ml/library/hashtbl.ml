(* Every function of Hashtbl, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let option show = function None -> int (-1) | Some x -> show x
let list show items = List.iter show items; int (-2)
let rec generate count make = if count = 0 then [] else let x = make () in x :: generate (count - 1) make

let check name case =
  digest := 0;
  let raised = ref 0 in
  for round = 0 to 19 do
    try case round with Not_found -> incr raised
  done;
  Printf.printf "%s %d, Not_found %d times\n" name !digest !raised

let key () = below 24
let binding () = let k = key () in (k, below 1000)
let bindings count = List.to_seq (generate count binding)
let pair (k, v) = int k; int v

(* Only the order of the bindings of one key is the same everywhere. *)
let pairs items = list pair (List.stable_sort (fun (a, _) (b, _) -> compare a b) items)
let sorted items = list int (List.sort compare (List.of_seq items))

module Check (T : Hashtbl.S with type key = int) = struct
  let show table = int (T.length table); pairs (T.fold (fun k v rest -> (k, v) :: rest) table [])

  let make size =
    let table = T.create (below 5) in
    List.iter (fun (k, v) -> T.add table k v) (generate size binding);
    List.iter (T.remove table) (generate 3 key);
    table

  let run prefix =
    let one name case = check (prefix ^ name) (fun round -> let table = make (2 * round) in case table; show table) in
    one "create" ignore;
    one "length" (fun table -> int (T.length table));
    one "add" (fun table -> T.add table (key ()) 1);
    one "replace" (fun table -> T.replace table (key ()) 1);
    one "remove" (fun table -> T.remove table (key ()));
    one "mem" (fun table -> bool (T.mem table (key ())));
    one "find" (fun table -> int (T.find table (key ())));
    one "find_opt" (fun table -> option int (T.find_opt table (key ())));
    one "find_all" (fun table -> list int (T.find_all table (key ())));
    one "clear" (fun table -> T.clear table; T.add table (key ()) 1);
    one "reset" (fun table -> T.reset table; T.add table (key ()) 1);
    one "copy" (fun table -> let copy = T.copy table in T.replace copy (key ()) 1; T.remove table (key ()); show copy);
    one "iter" (fun table -> let seen = ref [] in T.iter (fun k v -> seen := (k, v) :: !seen) table; pairs !seen);
    one "fold" (fun table -> int (T.fold (fun k v sum -> sum + (k * v)) table 0));
    one "filter_map_inplace" (fun table ->
      let seen = ref [] in
      T.filter_map_inplace (fun k v -> seen := (k, v) :: !seen; if v mod 2 = 0 then None else Some (k + v)) table;
      pairs !seen;
      T.add_seq table (bindings 10));
    one "stats" (fun table ->
      let { Hashtbl.num_bindings; num_buckets; max_bucket_length; bucket_histogram } = T.stats table in
      int num_bindings;
      int (Array.length bucket_histogram - max_bucket_length);
      int (Array.fold_left ( + ) 0 bucket_histogram - num_buckets);
      int (Array.fold_left ( + ) 0 (Array.mapi ( * ) bucket_histogram)));
    one "to_seq" (fun table -> pairs (List.of_seq (T.to_seq table)));
    one "to_seq_keys" (fun table -> sorted (T.to_seq_keys table));
    one "to_seq_values" (fun table -> sorted (T.to_seq_values table));
    one "add_seq" (fun table -> T.add_seq table (bindings 6));
    one "replace_seq" (fun table -> T.replace_seq table (bindings 6));
    check (prefix ^ "of_seq") (fun round -> show (T.of_seq (bindings round)))
end

module Generic = Check (struct
  type key = int
  type 'a t = (int, 'a) Hashtbl.t

  let create size = Hashtbl.create ~random:(size = 0) size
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

(* Keys can be equal and yet differ, which shows which of them a table keeps. Some hashes are negative. *)
module Halves = struct
  type t = int

  let equal a b = a / 2 = b / 2
  let hash k = (k / 2 mod 7) - 3
end

module Made = Check (Hashtbl.Make (Halves))
module Seeded_table = Hashtbl.MakeSeeded (struct include Halves let hash seed k = seed + hash k end)
module Seeded = Check (struct include Seeded_table let create size = create ~random:(size = 0) size end)

let hashes name hash =
  check name (fun round ->
    let code = hash (round, string_of_int round) in
    bool (code >= 0 && code < 1 lsl 30);
    bool (code = hash (round, "" ^ string_of_int round));
    bool (code = hash (round + 1, "")))

let () =
  Generic.run "";
  Made.run "Make.";
  Seeded.run "MakeSeeded.";
  hashes "hash" Hashtbl.hash;
  hashes "hash_param" (Hashtbl.hash_param 20 200);
  hashes "seeded_hash" (Hashtbl.seeded_hash 5);
  hashes "seeded_hash_param" (Hashtbl.seeded_hash_param 20 200 5);
  check "seeds" (fun round -> bool (Hashtbl.seeded_hash round "key" = Hashtbl.hash "key"));
  check "rebuild" (fun round ->
    let table = Hashtbl.create 1 in
    Hashtbl.add_seq table (bindings round);
    let rebuilt = Hashtbl.rebuild ~random:(round mod 2 = 0) table in
    for k = 0 to 23 do list int (Hashtbl.find_all rebuilt k) done);
  check "is_randomized" (fun _ -> bool (Hashtbl.is_randomized ()));
  check "randomize" (fun _ -> Hashtbl.randomize (); bool (Hashtbl.is_randomized ()))
