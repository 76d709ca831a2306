(* The entries are in parallel arrays and are used again when removed, so a table that stays small allocates nothing.
   Each bucket is a chain through next, newest first, that ends in -1; so are the free entries, oldest first.
   A free entry still holds a value, which may lead to many others, so each must have its turn to be used again.

   A call can run out of fuel at any call, loop or allocation, and the host may then make another. So each change is
   worked out first, and then made by stores with none of those between them. *)
type ('k, 'v) t = {
  mutable buckets : int array;
  mutable next : int array;
  mutable keys : 'k array;
  mutable values : 'v array;
  mutable free : int;
  mutable last_free : int;
  mutable size : int;
}

(* A name for t inside the functors, which have a t of their own. *)
type ('k, 'v) table = ('k, 'v) t

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type S = sig
  type key
  type !'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : _ t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededHashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : int -> t -> int
end

module type SeededS = sig
  type key
  type !'a t

  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : _ t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

(* A table keeps a copy of a small key, so that the keys which are only looked up can be freed. *)
external detach : 'a -> 'a = "%detach"
(* Whether two keys of this type can be equal and yet be told apart. *)
external has_identity : 'a -> bool = "%has_identity"
external mix : 'a -> int = "%hash"

let scramble bits =
  let product = bits * 0x9e37_79b9_7f4a_7c15 in
  ((product lxor (product lsr 32)) * 0x9e37_79b9_7f4a_7c15) lsr 34

let hash key = scramble (mix key)
let seeded_hash seed key = scramble (mix key + (seed * 0x2545_f491_4f6c_dd1d))

(* The compiler fixes how deeply a hash looks into a value, so the limits go unused. *)
let hash_param (_ : int) (_ : int) key = hash key
let seeded_hash_param (_ : int) (_ : int) seed key = seeded_hash seed key

(* No table has a random seed, because that would give an import to every program that makes one. *)
let randomized = ref false
let randomize () = randomized := true
let is_randomized () = !randomized

(* What depends on neither the hash nor the equality of keys *)

let fresh () = { buckets = [| -1 |]; next = [||]; keys = [||]; values = [||]; free = -1; last_free = -1; size = 0 }
let create ?random:(_ : bool option) (_ : int) = fresh ()
let length table = table.size

(* Chains the entries from first onwards, and gives the start of the chain. *)
let free_chain next first =
  let last = Array.length next - 1 in
  for entry = first to last do Array.unsafe_set next entry (if entry = last then -1 else entry + 1) done;
  if first <= last then first else -1

let clear table =
  let next = table.next in
  let mask = Array.length next - 1 in
  let first = if table.free < 0 then 0 else table.free in
  Array.unsafe_fill table.buckets 0 (Array.length table.buckets) (-1);
  table.size <- 0;
  table.free <- -1;
  (* The chain goes round from where it had got to. *)
  if mask >= 0 then begin
    for entry = 0 to mask do Array.unsafe_set next entry ((entry + 1) land mask) done;
    table.last_free <- (first + mask) land mask;
    Array.unsafe_set next table.last_free (-1);
    table.free <- first
  end

let reset table = clear table

let copy table =
  let { buckets; next; keys; values; free; last_free; size } = table in
  let buckets = Array.copy buckets in
  { buckets; next = Array.copy next; keys = Array.copy keys; values = Array.copy values; free; last_free; size }

(* Frees an entry. The search for the link to it begins at links.(at), where links is table.buckets or table.next. *)
let rec unlink table entry links at =
  let next = table.next in
  if Array.unsafe_get links at <> entry then unlink table entry next (Array.unsafe_get links at)
  else begin
    Array.unsafe_set links at (Array.unsafe_get next entry);
    Array.unsafe_set next entry (-1);
    if table.free < 0 then table.free <- entry else Array.unsafe_set next table.last_free entry;
    table.last_free <- entry;
    table.size <- table.size - 1
  end

let fold f table start =
  let { buckets; next; keys; values; _ } = table in
  let rec from at entry acc =
    if entry >= 0 then
      (* Read first, so that f may remove the entry that it is given. *)
      let following = next.(entry) in
      from at following (f keys.(entry) values.(entry) acc)
    else if at = Array.length buckets then acc
    else from (at + 1) buckets.(at) acc
  in
  from 0 (-1) start

let iter f table = fold (fun key value () -> f key value) table ()

let filter_map_inplace f table =
  let rec from links at =
    let entry = links.(at) in
    if entry >= 0 then
      match f table.keys.(entry) table.values.(entry) with
      | Some value ->
        table.values.(entry) <- value;
        from table.next entry
      | None ->
        unlink table entry links at;
        from links at
  in
  for at = 0 to Array.length table.buckets - 1 do from table.buckets at done

let stats table =
  let rec chain_length entry count = if entry < 0 then count else chain_length table.next.(entry) (count + 1) in
  let lengths = Array.map (fun entry -> chain_length entry 0) table.buckets in
  let max_bucket_length = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
  Array.iter (fun count -> bucket_histogram.(count) <- bucket_histogram.(count) + 1) lengths;
  { num_bindings = table.size; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

(* Of the bindings of one key, the oldest comes first. *)
let reversed_bindings table = fold (fun key value pairs -> (key, value) :: pairs) table []

let to_seq table = List.to_seq (List.rev (reversed_bindings table))
let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)

(* What does depend on them. These are inlined where they are given known functions, so sharing them costs nothing. *)

let bucket buckets code = code land (Array.length buckets - 1)

let grow hash table key value =
  let used = Array.length table.next in
  let capacity = max 8 (2 * used) in
  let widened array filler =
    let wide = Array.unsafe_make capacity filler in
    Array.unsafe_blit array 0 wide 0 used;
    wide
  in
  let keys = widened table.keys key in
  let values = widened table.values value in
  let buckets = Array.unsafe_make capacity (-1) in
  let next = Array.unsafe_make capacity (-1) in
  let rec oldest_first entry =
    if entry >= 0 then begin
      oldest_first (Array.unsafe_get table.next entry);
      let at = bucket buckets (hash (Array.unsafe_get keys entry)) in
      Array.unsafe_set next entry (Array.unsafe_get buckets at);
      Array.unsafe_set buckets at entry
    end
  in
  Array.iter oldest_first table.buckets;
  let free = free_chain next used in
  table.keys <- keys;
  table.values <- values;
  table.buckets <- buckets;
  table.next <- next;
  table.last_free <- capacity - 1;
  table.free <- free

let add_by hash table key value =
  let key = detach key in
  if table.free < 0 then grow hash table key value;
  let code = hash key in
  let { buckets; next; free = entry; _ } = table in
  let at = bucket buckets code in
  Array.unsafe_set table.keys entry key;
  Array.unsafe_set table.values entry value;
  table.free <- Array.unsafe_get next entry;
  Array.unsafe_set next entry (Array.unsafe_get buckets at);
  Array.unsafe_set buckets at entry;
  table.size <- table.size + 1

(* The first entry with this key in the chain that begins at entry, or -1. *)
let rec search_by equal table key entry =
  if entry < 0 || equal (Array.unsafe_get table.keys entry) key then entry
  else search_by equal table key (Array.unsafe_get table.next entry)

let chain table code = Array.unsafe_get table.buckets (bucket table.buckets code)
let value_at table entry = if entry < 0 then raise Not_found else Array.unsafe_get table.values entry
let value_at_opt table entry = if entry < 0 then None else Some (Array.unsafe_get table.values entry)

let rec values_from search table key entry =
  match search table key entry with
  | -1 -> []
  | found -> table.values.(found) :: values_from search table key table.next.(found)

let remove_by search table key code =
  let at = bucket table.buckets code in
  let entry = search table key (Array.unsafe_get table.buckets at) in
  if entry >= 0 then unlink table entry table.buckets at

(* The generic table *)

let search table key entry = search_by (fun a b -> a = b) table key entry
let entry_of table key = search table key (chain table (hash key))
let add table key value = add_by hash table key value
let mem table key = entry_of table key >= 0
let find table key = value_at table (entry_of table key)
let find_opt table key = value_at_opt table (entry_of table key)
let find_all table key = values_from search table key (chain table (hash key))
let remove table key = remove_by search table key (hash key)

let replace table key value =
  match entry_of table key with
  | -1 -> add table key value
  | entry ->
    if has_identity key then Array.unsafe_set table.keys entry (detach key);
    Array.unsafe_set table.values entry value

let add_seq table pairs = Seq.iter (fun (key, value) -> add table key value) pairs
let replace_seq table pairs = Seq.iter (fun (key, value) -> replace table key value) pairs

let of_seq pairs =
  let table = fresh () in
  replace_seq table pairs;
  table

let rebuild ?random:(_ : bool option) table =
  let rebuilt = fresh () in
  List.iter (fun (key, value) -> add rebuilt key value) (reversed_bindings table);
  rebuilt

module MakeSeeded (H : SeededHashedType) = struct
  type key = H.t
  type 'a t = (key, 'a) table

  let create ?random:(_ : bool option) (_ : int) : 'a t = fresh ()
  let length (table : 'a t) = length table
  let clear (table : 'a t) = clear table
  let reset (table : 'a t) = reset table
  let copy (table : 'a t) = copy table
  let fold f (table : 'a t) start = fold f table start
  let iter f (table : 'a t) = iter f table
  let filter_map_inplace f (table : 'a t) = filter_map_inplace f table
  let stats (table : 'a t) = stats table
  let to_seq (table : 'a t) = to_seq table
  let to_seq_keys (table : 'a t) = to_seq_keys table
  let to_seq_values (table : 'a t) = to_seq_values table
  let hash key = H.hash 0 key
  let search table key entry = search_by H.equal table key entry
  let entry_of table key = search table key (chain table (hash key))
  let add table key value = add_by hash table key value
  let mem table key = entry_of table key >= 0
  let find table key = value_at table (entry_of table key)
  let find_opt table key = value_at_opt table (entry_of table key)
  let find_all table key = values_from search table key (chain table (hash key))
  let remove table key = remove_by search table key (hash key)

  let replace table key value =
    match entry_of table key with
    | -1 -> add table key value
    | entry ->
      Array.unsafe_set table.keys entry (detach key);
      Array.unsafe_set table.values entry value

  let add_seq table pairs = Seq.iter (fun (key, value) -> add table key value) pairs
  let replace_seq table pairs = Seq.iter (fun (key, value) -> replace table key value) pairs

  let of_seq pairs =
    let table = fresh () in
    replace_seq table pairs;
    table
end

module Make (H : HashedType) = struct
  include MakeSeeded (struct
    type t = H.t

    let equal a b = H.equal a b
    let hash (_ : int) key = H.hash key
  end)

  let create (_ : int) : 'a t = fresh ()
end
