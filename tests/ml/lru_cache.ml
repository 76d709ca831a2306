(* A least-recently-used cache: a doubly linked list, with cycles, beside a table. *)
type ('k, 'v) node = {
  key : 'k;
  mutable value : 'v;
  mutable newer : ('k, 'v) node option;
  mutable older : ('k, 'v) node option;
}

type ('k, 'v) cache = {
  capacity : int;
  index : ('k, ('k, 'v) node) Hashtbl.t;
  mutable newest : ('k, 'v) node option;
  mutable oldest : ('k, 'v) node option;
  on_evict : 'k -> 'v -> unit;
}

let create capacity on_evict = { capacity; index = Hashtbl.create capacity; newest = None; oldest = None; on_evict }

let unlink c n =
  (match n.newer with Some m -> m.older <- n.older | None -> c.newest <- n.older);
  (match n.older with Some m -> m.newer <- n.newer | None -> c.oldest <- n.newer)

let push_front c n =
  n.newer <- None;
  n.older <- c.newest;
  (match c.newest with Some m -> m.newer <- Some n | None -> c.oldest <- Some n);
  c.newest <- Some n

let get c key compute =
  match Hashtbl.find c.index key with
  | n -> unlink c n; push_front c n; n.value
  | exception Not_found ->
    let n = { key; value = compute key; newer = None; older = None } in
    Hashtbl.replace c.index key n;
    push_front c n;
    (match c.oldest with
     | Some victim when Hashtbl.length c.index > c.capacity ->
       unlink c victim;
       Hashtbl.remove c.index victim.key;
       c.on_evict victim.key victim.value
     | _ -> ());
    n.value

let keys c =
  let rec from = function None -> [] | Some n -> n.key :: from n.older in
  from c.newest

let () =
  let words = create 3 (Printf.printf "evict %s (%d)\n") in
  List.iter (fun w -> ignore (get words w String.length)) (String.split_on_char ' ' "to be or not to be that is be");
  print_endline (String.concat " " (keys words));
  let evictions = ref 0 in
  let ranges = create 5 (fun _ l -> evictions := !evictions + List.length l) in
  for i = 1 to 60 do
    assert (List.length (get ranges (i * i mod 13) (fun n -> List.init n float)) = i * i mod 13)
  done;
  Printf.printf "%d\n" !evictions
