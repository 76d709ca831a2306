(* The entries are in parallel arrays and are used again when removed, so a table that stays small allocates nothing.
   Each bucket is a chain through next, newest first, that ends in -1; so are the free entries.

   A call can run out of fuel at any call, loop or allocation, and the host may then make another. So each change is
   worked out first, and then made by stores with none of those between them. *)
type ('k, 'v) t = {
  mutable buckets : int array;
  mutable next : int array;
  mutable keys : 'k array;
  mutable values : 'v array;
  mutable free : int;
  mutable size : int;
}

(* A table keeps a copy of a small key, so that the keys which are only looked up can be freed. *)
external detach : 'a -> 'a = "%detach"
(* Whether two keys of this type can be equal and yet be told apart. *)
external has_identity : 'a -> bool = "%has_identity"
external mix : 'a -> int = "%hash"

let hash key =
  let product = mix key * 0x9e37_79b9_7f4a_7c15 in
  ((product lxor (product lsr 32)) * 0x9e37_79b9_7f4a_7c15) lsr 34

let create (_ : int) = { buckets = [| -1 |]; next = [||]; keys = [||]; values = [||]; free = -1; size = 0 }
let length table = table.size
let bucket buckets key = hash key land (Array.length buckets - 1)

(* Chains the entries from first onwards, and gives the start of the chain. *)
let free_chain next first =
  let last = Array.length next - 1 in
  for entry = first to last do Array.unsafe_set next entry (if entry = last then -1 else entry + 1) done;
  if first <= last then first else -1

let clear table =
  Array.unsafe_fill table.buckets 0 (Array.length table.buckets) (-1);
  table.size <- 0;
  table.free <- -1;
  table.free <- free_chain table.next 0

let reset table = clear table

let grow table key value =
  let used = Array.length table.next in
  let capacity = max 8 (2 * used) in
  let widened array filler =
    let wide = Array.unsafe_make capacity filler in
    Array.unsafe_blit array 0 wide 0 used;
    wide
  in
  let keys = widened table.keys key and values = widened table.values value in
  let buckets = Array.unsafe_make capacity (-1) and next = Array.unsafe_make capacity (-1) in
  let rec oldest_first entry =
    if entry >= 0 then begin
      oldest_first (Array.unsafe_get table.next entry);
      let at = bucket buckets (Array.unsafe_get keys entry) in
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
  table.free <- free

let add table key value =
  let key = detach key in
  if table.free < 0 then grow table key value;
  let { buckets; next; free = entry; _ } = table in
  let at = bucket buckets key in
  Array.unsafe_set table.keys entry key;
  Array.unsafe_set table.values entry value;
  table.free <- Array.unsafe_get next entry;
  Array.unsafe_set next entry (Array.unsafe_get buckets at);
  Array.unsafe_set buckets at entry;
  table.size <- table.size + 1

let rec search table key entry =
  if entry < 0 || Array.unsafe_get table.keys entry = key then entry else search table key (Array.unsafe_get table.next entry)

let entry_of table key = search table key (Array.unsafe_get table.buckets (bucket table.buckets key))
let mem table key = entry_of table key >= 0
let find table key = match entry_of table key with -1 -> raise Not_found | entry -> Array.unsafe_get table.values entry
let find_opt table key = match entry_of table key with -1 -> None | entry -> Some (Array.unsafe_get table.values entry)

let find_all table key =
  let rec from = function -1 -> [] | entry -> table.values.(entry) :: from (search table key table.next.(entry)) in
  from (entry_of table key)

let replace table key value =
  match entry_of table key with
  | -1 -> add table key value
  | entry ->
    if has_identity key then Array.unsafe_set table.keys entry (detach key);
    Array.unsafe_set table.values entry value

let remove table key =
  let entry = entry_of table key and next = table.next in
  let rec unlink links at =
    if Array.unsafe_get links at <> entry then unlink next (Array.unsafe_get links at)
    else begin
      Array.unsafe_set links at (Array.unsafe_get next entry);
      Array.unsafe_set next entry table.free;
      table.free <- entry;
      table.size <- table.size - 1
    end
  in
  if entry >= 0 then unlink table.buckets (bucket table.buckets key)

let fold f table start =
  let { buckets; next; keys; values; _ } = table in
  let rec from at entry acc =
    if entry >= 0 then from at next.(entry) (f keys.(entry) values.(entry) acc)
    else if at = Array.length buckets then acc
    else from (at + 1) buckets.(at) acc
  in
  from 0 (-1) start

let iter f table = fold (fun key value () -> f key value) table ()

let copy table =
  let { buckets; next; keys; values; free; size } = table in
  { buckets = Array.copy buckets; next = Array.copy next; keys = Array.copy keys; values = Array.copy values; free; size }

let to_seq table = List.to_seq (List.rev (fold (fun key value pairs -> (key, value) :: pairs) table []))
let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)
let of_seq pairs = let table = create 16 in Seq.iter (fun (key, value) -> replace table key value) pairs; table
