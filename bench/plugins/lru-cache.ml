(* The 200 most recently used strings, in a table and a doubly linked list. *)
type entry = { key : string; text : string; mutable newer : entry option; mutable older : entry option }

let table : (string, entry) Hashtbl.t = Hashtbl.create 256
let newest = ref None
let oldest = ref None

let unlink entry =
  (match entry.newer with Some other -> other.older <- entry.older | None -> newest := entry.older);
  (match entry.older with Some other -> other.newer <- entry.newer | None -> oldest := entry.newer)

let push entry =
  entry.newer <- None;
  entry.older <- !newest;
  (match !newest with Some other -> other.newer <- Some entry | None -> oldest := Some entry);
  newest := Some entry

let evict () =
  match !oldest with
  | Some entry -> unlink entry; Hashtbl.remove table entry.key
  | None -> ()

let[@export] handle (n : int) (request : string) =
  let key = request ^ string_of_int (n * n mod 1009 mod 40) in
  match Hashtbl.find_opt table key with
  | Some entry -> unlink entry; push entry; String.length entry.text
  | None ->
    if Hashtbl.length table >= 200 then evict ();
    let entry = { key; text = key ^ String.make (n mod 64) '.'; newer = None; older = None } in
    Hashtbl.replace table key entry;
    push entry;
    0
