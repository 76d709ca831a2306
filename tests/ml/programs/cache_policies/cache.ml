include Cache_intf

module Make (P : POLICY) (K : Hashtbl.HashedType) = struct
  module H = Hashtbl.Make (K)

  type 'a entry = { value : 'a; added : int; mutable used : int; mutable uses : int }
  type 'a t = { table : 'a entry H.t; capacity : int; on_evict : K.t -> unit; stats : Stats.t; mutable clock : int }

  let create ?(capacity = 3) ?(on_evict = ignore) () =
    { table = H.create capacity; capacity; on_evict; stats = { hits = 0; misses = 0 }; clock = 0 }

  let stats t = t.stats
  let tick t = t.clock <- t.clock + 1; t.clock

  let evict t =
    let ranked =
      H.fold (fun key { added; used; uses; _ } all -> (P.priority ~uses ~used ~added, key) :: all) t.table [] in
    let _, key = List.hd (List.sort (fun (a, _) (b, _) -> compare a b) ranked) in
    H.remove t.table key;
    t.on_evict key

  let find_or_add t key ~compute =
    match H.find_opt t.table key with
    | Some e ->
      t.stats.hits <- t.stats.hits + 1;
      e.used <- tick t;
      e.uses <- e.uses + 1;
      e.value
    | None ->
      t.stats.Stats.misses <- t.stats.misses + 1;
      let value = compute key in
      if H.length t.table >= t.capacity then evict t;
      let now = tick t in
      H.replace t.table key { value; added = now; used = now; uses = 1 };
      value
end
