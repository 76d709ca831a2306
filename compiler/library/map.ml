(* Search trees in which the heights of a node's subtrees differ by at most two, which takes fewer rotations than one.

   The order in which exists, for_all, find_first and union call back depends on the shape of the tree, and programs
   can see it. So each operation gives the shape that it gives in OCaml, and the tests check that. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type !+'a t

  val empty : 'a t
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Ord : OrderedType) = struct
  type key = Ord.t

  (* The last field is the height. *)
  type 'a t = Leaf | Node of 'a t * key * 'a * 'a t * int

  (* What is left of a walk: a binding, the subtree that comes after it, and the rest. *)
  type 'a cursor = Finished | At of key * 'a * 'a t * 'a cursor

  let empty = Leaf
  let is_empty = function Leaf -> true | Node _ -> false
  let singleton key value = Node (Leaf, key, value, Leaf, 1)
  let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h

  (* Never inlined, being recursive. The rotations would have a dozen copies, in each instance of the functor. *)
  let rec node left k v right =
    let on_left = height left in
    let on_right = height right in
    Node (left, k, v, right, if on_left > on_right then on_left + 1 else on_right + 1)

  let rotate_right left k v right =
    match left with
    | Node (outer, k1, v1, Node (a, k2, v2, b, h), _) when h > height outer ->
      node (node outer k1 v1 a) k2 v2 (node b k v right)
    | Node (outer, k1, v1, inner, _) -> node outer k1 v1 (node inner k v right)
    | Leaf -> node left k v right

  let rotate_left left k v right =
    match right with
    | Node (Node (a, k2, v2, b, h), k1, v1, outer, _) when h > height outer ->
      node (node left k v a) k2 v2 (node b k1 v1 outer)
    | Node (inner, k1, v1, outer, _) -> node (node left k v inner) k1 v1 outer
    | Leaf -> node left k v right

  (* Makes a node of subtrees whose heights differ by at most three. *)
  let balance left k v right =
    let on_left = height left in
    let on_right = height right in
    if on_left > on_right then
      if on_left - on_right > 2 then rotate_right left k v right else Node (left, k, v, right, on_left + 1)
    else if on_right - on_left > 2 then rotate_left left k v right
    else Node (left, k, v, right, on_right + 1)

  (* Searching *)

  let rec find key = function
    | Leaf -> raise Not_found
    | Node (left, k, v, right, _) ->
      let order = Ord.compare key k in
      if order < 0 then find key left else if order > 0 then find key right else v

  let rec find_opt key = function
    | Leaf -> None
    | Node (left, k, v, right, _) ->
      let order = Ord.compare key k in
      if order < 0 then find_opt key left else if order > 0 then find_opt key right else Some v

  let rec mem key = function
    | Leaf -> false
    | Node (left, k, _, right, _) ->
      let order = Ord.compare key k in
      if order < 0 then mem key left else if order > 0 then mem key right else true

  (* These four give the subtree whose root they find. If there is none, that is Leaf, or else best. *)
  let rec leftmost = function Node ((Node _ as left), _, _, _, _) -> leftmost left | map -> map
  let rec rightmost = function Node (_, _, _, (Node _ as right), _) -> rightmost right | map -> map

  let rec first_where holds map best =
    match map with
    | Leaf -> best
    | Node (left, k, _, right, _) -> if holds k then first_where holds left map else first_where holds right best

  let rec last_where holds map best =
    match map with
    | Leaf -> best
    | Node (left, k, _, right, _) -> if holds k then last_where holds right map else last_where holds left best

  let root = function Leaf -> raise Not_found | Node (_, k, v, _, _) -> (k, v)
  let root_opt = function Leaf -> None | Node (_, k, v, _, _) -> Some (k, v)
  let min_binding map = root (leftmost map)
  let min_binding_opt map = root_opt (leftmost map)
  let max_binding map = root (rightmost map)
  let max_binding_opt map = root_opt (rightmost map)
  let choose map = min_binding map
  let choose_opt map = min_binding_opt map
  let find_first holds map = root (first_where holds map Leaf)
  let find_first_opt holds map = root_opt (first_where holds map Leaf)
  let find_last holds map = root (last_where holds map Leaf)
  let find_last_opt holds map = root_opt (last_where holds map Leaf)

  (* Changing one binding. Most changes leave a node's height as it was, and then its other subtree is not read. *)

  let rec add key value map =
    match map with
    | Leaf -> singleton key value
    | Node (left, k, v, right, h) ->
      let order = Ord.compare key k in
      if order < 0 then
        let changed = add key value left in
        if Sys.identical changed left then map
        else if height changed < h then Node (changed, k, v, right, h)
        else balance changed k v right
      else if order > 0 then
        let changed = add key value right in
        if Sys.identical changed right then map
        else if height changed < h then Node (left, k, v, changed, h)
        else balance left k v changed
      else if Sys.identical value v then map
      else Node (left, key, value, right, h)

  let rec without_min = function
    | Leaf -> Leaf
    | Node (Leaf, _, _, right, _) -> right
    | Node (left, k, v, right, _) -> balance (without_min left) k v right

  (* What takes the place of a node that had these subtrees. *)
  let close_gap left right =
    match (left, leftmost right) with
    | Leaf, _ -> right
    | _, Leaf -> left
    | _, Node (_, k, v, _, _) -> balance left k v (without_min right)

  let rec remove key map =
    match map with
    | Leaf -> Leaf
    | Node (left, k, v, right, h) ->
      let order = Ord.compare key k in
      if order < 0 then
        let changed = remove key left in
        if Sys.identical changed left then map
        else if height changed = height left then Node (changed, k, v, right, h)
        else balance changed k v right
      else if order > 0 then
        let changed = remove key right in
        if Sys.identical changed right then map
        else if height changed = height right then Node (left, k, v, changed, h)
        else balance left k v changed
      else close_gap left right

  let rec update key f map =
    match map with
    | Leaf -> ( match f None with None -> Leaf | Some value -> singleton key value)
    | Node (left, k, v, right, h) -> (
      let order = Ord.compare key k in
      if order < 0 then
        let changed = update key f left in
        if Sys.identical changed left then map
        else if height changed = height left then Node (changed, k, v, right, h)
        else balance changed k v right
      else if order > 0 then
        let changed = update key f right in
        if Sys.identical changed right then map
        else if height changed = height right then Node (left, k, v, changed, h)
        else balance left k v changed
      else
        match f (Some v) with
        | None -> close_gap left right
        | Some value -> if Sys.identical value v then map else Node (left, key, value, right, h))

  let add_to_list key x map = update key (function None -> Some [ x ] | Some items -> Some (x :: items)) map

  (* Joining and splitting *)

  let rec add_min key value = function
    | Leaf -> singleton key value
    | Node (left, k, v, right, _) -> balance (add_min key value left) k v right

  let rec add_max key value = function
    | Leaf -> singleton key value
    | Node (left, k, v, right, _) -> balance left k v (add_max key value right)

  (* The trees may have any heights. The keys of left are below key, and those of right are above it. *)
  let rec join left key value right =
    match (left, right) with
    | Leaf, _ -> add_min key value right
    | _, Leaf -> add_max key value left
    | Node (outer, k, v, inner, h), _ when h > height right + 2 -> balance outer k v (join inner key value right)
    | _, Node (inner, k, v, outer, h) when h > height left + 2 -> balance (join left key value inner) k v outer
    | _ -> node left key value right

  let append left right =
    match (left, leftmost right) with
    | Leaf, _ -> right
    | _, Leaf -> left
    | _, Node (_, k, v, _, _) -> join left k v (without_min right)

  let join_opt left key found right =
    match found with None -> append left right | Some value -> join left key value right

  let rec split key = function
    | Leaf -> (Leaf, None, Leaf)
    | Node (left, k, v, right, _) ->
      let order = Ord.compare key k in
      if order < 0 then
        let below, found, above = split key left in
        (below, found, join above k v right)
      else if order > 0 then
        let below, found, above = split key right in
        (join left k v below, found, above)
      else (left, Some v, right)

  (* As in OCaml, f sees the keys from the greatest down. *)
  let rec merge f first second =
    match (first, second) with
    | Node (left, k, v, right, h), _ when h >= height second ->
      let below, other, above = split k second in
      let upper = merge f right above in
      let middle = f k (Some v) other in
      join_opt (merge f left below) k middle upper
    | _, Node (left, k, v, right, _) ->
      let below, other, above = split k first in
      let upper = merge f above right in
      let middle = f k other (Some v) in
      join_opt (merge f below left) k middle upper
    | _, Leaf -> Leaf

  let rec union f first second =
    match (first, second) with
    | Leaf, _ -> second
    | _, Leaf -> first
    | Node (left, k, v, right, h), _ when h >= height second -> (
      let below, found, above = split k second in
      let lower = union f left below in
      let upper = union f right above in
      match found with None -> join lower k v upper | Some other -> join_opt lower k (f k v other) upper)
    | _, Node (left, k, v, right, _) -> (
      let below, found, above = split k first in
      let lower = union f below left in
      let upper = union f above right in
      match found with None -> join lower k v upper | Some other -> join_opt lower k (f k other v) upper)

  (* Visiting every binding *)

  let rec iter f = function
    | Leaf -> ()
    | Node (left, k, v, right, _) ->
      iter f left;
      f k v;
      iter f right

  let rec fold f map acc =
    match map with Leaf -> acc | Node (left, k, v, right, _) -> fold f right (f k v (fold f left acc))

  let rec cardinal = function Leaf -> 0 | Node (left, _, _, right, _) -> cardinal left + 1 + cardinal right

  let rec for_all holds = function
    | Leaf -> true
    | Node (left, k, v, right, _) -> holds k v && for_all holds left && for_all holds right

  let rec exists holds = function
    | Leaf -> false
    | Node (left, k, v, right, _) -> holds k v || exists holds left || exists holds right

  let rec mapi f = function
    | Leaf -> Leaf
    | Node (left, k, v, right, h) ->
      let lower = mapi f left in
      let value = f k v in
      Node (lower, k, value, mapi f right, h)

  let rec filter holds map =
    match map with
    | Leaf -> Leaf
    | Node (left, k, v, right, _) ->
      let lower = filter holds left in
      let is_kept = holds k v in
      let upper = filter holds right in
      if not is_kept then append lower upper
      else if Sys.identical lower left && Sys.identical upper right then map
      else join lower k v upper

  let rec filter_map f = function
    | Leaf -> Leaf
    | Node (left, k, v, right, _) ->
      let lower = filter_map f left in
      let middle = f k v in
      join_opt lower k middle (filter_map f right)

  let rec partition holds = function
    | Leaf -> (Leaf, Leaf)
    | Node (left, k, v, right, _) ->
      let lower_in, lower_out = partition holds left in
      let is_in = holds k v in
      let upper_in, upper_out = partition holds right in
      if is_in then (join lower_in k v upper_in, append lower_out upper_out)
      else (append lower_in upper_in, join lower_out k v upper_out)

  let map f map = mapi (fun _ value -> f value) map

  (* Walking a step at a time *)

  let rec ascend map rest =
    match map with Leaf -> rest | Node (left, k, v, right, _) -> ascend left (At (k, v, right, rest))

  let rec descend map rest =
    match map with Leaf -> rest | Node (left, k, v, right, _) -> descend right (At (k, v, left, rest))

  let rec ascend_from key map rest =
    match map with
    | Leaf -> rest
    | Node (left, k, v, right, _) ->
      let order = Ord.compare k key in
      if order < 0 then ascend_from key right rest
      else if order > 0 then ascend_from key left (At (k, v, right, rest))
      else At (k, v, right, rest)

  let rec compare_walks compare_values first second =
    match (first, second) with
    | Finished, Finished -> 0
    | Finished, At _ -> -1
    | At _, Finished -> 1
    | At (k1, v1, next1, rest1), At (k2, v2, next2, rest2) ->
      let by_key = Ord.compare k1 k2 in
      let order = if by_key <> 0 then by_key else compare_values v1 v2 in
      if order <> 0 then order else compare_walks compare_values (ascend next1 rest1) (ascend next2 rest2)

  let compare compare_values first second =
    compare_walks compare_values (ascend first Finished) (ascend second Finished)

  let equal equal_values first second =
    compare_walks (fun a b -> if equal_values a b then 0 else 1) (ascend first Finished) (ascend second Finished) = 0

  (* Lists and sequences *)

  let rec bindings_onto map rest =
    match map with Leaf -> rest | Node (left, k, v, right, _) -> bindings_onto left ((k, v) :: bindings_onto right rest)

  let bindings map = bindings_onto map []
  let to_list map = bindings map
  let of_list pairs = List.fold_left (fun map (key, value) -> add key value map) Leaf pairs

  let rec upwards cursor () =
    match cursor with Finished -> Seq.Nil | At (k, v, next, rest) -> Seq.Cons ((k, v), upwards (ascend next rest))

  let rec downwards cursor () =
    match cursor with Finished -> Seq.Nil | At (k, v, next, rest) -> Seq.Cons ((k, v), downwards (descend next rest))

  let to_seq map = upwards (ascend map Finished)
  let to_seq_from key map = upwards (ascend_from key map Finished)
  let to_rev_seq map = downwards (descend map Finished)
  let add_seq pairs map = Seq.fold_left (fun map (key, value) -> add key value map) map pairs
  let of_seq pairs = add_seq pairs Leaf
end
