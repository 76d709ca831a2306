(* The trees of map.ml, whose first comment holds here too. They are written again, without the values, because a set
   would otherwise store and copy a useless field in every node. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'acc -> 'acc) -> t -> 'acc -> 'acc
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val split : elt -> t -> t * bool * t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val subset : t -> t -> bool
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Ord : OrderedType) = struct
  type elt = Ord.t

  (* The last field is the height. *)
  type t = Leaf | Node of t * elt * t * int

  (* What is left of a walk: an element, the subtree that comes after it, and the rest. *)
  type cursor = Finished | At of elt * t * cursor

  let empty = Leaf
  let is_empty = function Leaf -> true | Node _ -> false
  let singleton x = Node (Leaf, x, Leaf, 1)
  let height = function Leaf -> 0 | Node (_, _, _, h) -> h

  (* Never inlined, being recursive. The rotations would have a dozen copies, in each instance of the functor. *)
  let rec node left x right =
    let on_left = height left in
    let on_right = height right in
    Node (left, x, right, if on_left > on_right then on_left + 1 else on_right + 1)

  let rotate_right left x right =
    match left with
    | Node (outer, y, Node (a, z, b, h), _) when h > height outer -> node (node outer y a) z (node b x right)
    | Node (outer, y, inner, _) -> node outer y (node inner x right)
    | Leaf -> node left x right

  let rotate_left left x right =
    match right with
    | Node (Node (a, z, b, h), y, outer, _) when h > height outer -> node (node left x a) z (node b y outer)
    | Node (inner, y, outer, _) -> node (node left x inner) y outer
    | Leaf -> node left x right

  (* Makes a node of subtrees whose heights differ by at most three. *)
  let balance left x right =
    let on_left = height left in
    let on_right = height right in
    if on_left > on_right then
      if on_left - on_right > 2 then rotate_right left x right else Node (left, x, right, on_left + 1)
    else if on_right - on_left > 2 then rotate_left left x right
    else Node (left, x, right, on_right + 1)

  (* Searching *)

  let rec mem x = function
    | Leaf -> false
    | Node (left, y, right, _) ->
      let order = Ord.compare x y in
      if order < 0 then mem x left else if order > 0 then mem x right else true

  (* These five give the subtree whose root they find. If there is none, that is Leaf, or else best. *)
  let rec locate x set =
    match set with
    | Leaf -> Leaf
    | Node (left, y, right, _) ->
      let order = Ord.compare x y in
      if order < 0 then locate x left else if order > 0 then locate x right else set

  let rec leftmost = function Node ((Node _ as left), _, _, _) -> leftmost left | set -> set
  let rec rightmost = function Node (_, _, (Node _ as right), _) -> rightmost right | set -> set

  let rec first_where holds set best =
    match set with
    | Leaf -> best
    | Node (left, x, right, _) -> if holds x then first_where holds left set else first_where holds right best

  let rec last_where holds set best =
    match set with
    | Leaf -> best
    | Node (left, x, right, _) -> if holds x then last_where holds right set else last_where holds left best

  let root = function Leaf -> raise Not_found | Node (_, x, _, _) -> x
  let root_opt = function Leaf -> None | Node (_, x, _, _) -> Some x
  let find x set = root (locate x set)
  let find_opt x set = root_opt (locate x set)
  let min_elt set = root (leftmost set)
  let min_elt_opt set = root_opt (leftmost set)
  let max_elt set = root (rightmost set)
  let max_elt_opt set = root_opt (rightmost set)
  let choose set = min_elt set
  let choose_opt set = min_elt_opt set
  let find_first holds set = root (first_where holds set Leaf)
  let find_first_opt holds set = root_opt (first_where holds set Leaf)
  let find_last holds set = root (last_where holds set Leaf)
  let find_last_opt holds set = root_opt (last_where holds set Leaf)

  (* Changing one element. Most changes leave a node's height as it was, and then its other subtree is not read. *)

  let rec add x set =
    match set with
    | Leaf -> singleton x
    | Node (left, y, right, h) ->
      let order = Ord.compare x y in
      if order < 0 then
        let changed = add x left in
        if Sys.identical changed left then set
        else if height changed < h then Node (changed, y, right, h)
        else balance changed y right
      else if order > 0 then
        let changed = add x right in
        if Sys.identical changed right then set
        else if height changed < h then Node (left, y, changed, h)
        else balance left y changed
      else set

  let rec without_min = function
    | Leaf -> Leaf
    | Node (Leaf, _, right, _) -> right
    | Node (left, x, right, _) -> balance (without_min left) x right

  (* What takes the place of a node that had these subtrees. *)
  let close_gap left right =
    match (left, leftmost right) with
    | Leaf, _ -> right
    | _, Leaf -> left
    | _, Node (_, x, _, _) -> balance left x (without_min right)

  let rec remove x set =
    match set with
    | Leaf -> Leaf
    | Node (left, y, right, h) ->
      let order = Ord.compare x y in
      if order < 0 then
        let changed = remove x left in
        if Sys.identical changed left then set
        else if height changed = height left then Node (changed, y, right, h)
        else balance changed y right
      else if order > 0 then
        let changed = remove x right in
        if Sys.identical changed right then set
        else if height changed = height right then Node (left, y, changed, h)
        else balance left y changed
      else close_gap left right

  (* Joining and splitting *)

  let rec add_min x = function Leaf -> singleton x | Node (left, y, right, _) -> balance (add_min x left) y right
  let rec add_max x = function Leaf -> singleton x | Node (left, y, right, _) -> balance left y (add_max x right)

  (* The trees may have any heights. The elements of left are below x, and those of right are above it. *)
  let rec join left x right =
    match (left, right) with
    | Leaf, _ -> add_min x right
    | _, Leaf -> add_max x left
    | Node (outer, y, inner, h), _ when h > height right + 2 -> balance outer y (join inner x right)
    | _, Node (inner, y, outer, h) when h > height left + 2 -> balance (join left x inner) y outer
    | _ -> node left x right

  let append left right =
    match (left, leftmost right) with
    | Leaf, _ -> right
    | _, Leaf -> left
    | _, Node (_, x, _, _) -> join left x (without_min right)

  let rec split x = function
    | Leaf -> (Leaf, false, Leaf)
    | Node (left, y, right, _) ->
      let order = Ord.compare x y in
      if order < 0 then
        let below, found, above = split x left in
        (below, found, join above y right)
      else if order > 0 then
        let below, found, above = split x right in
        (join left y below, found, above)
      else (left, true, right)

  (* Two sets *)

  let rec union first second =
    match (first, second) with
    | Leaf, _ -> second
    | _, Leaf -> first
    | _, Node (_, x, _, 1) -> add x first
    | Node (_, x, _, 1), _ -> add x second
    | Node (left, x, right, h), _ when h >= height second ->
      let below, _, above = split x second in
      join (union left below) x (union right above)
    | _, Node (left, x, right, _) ->
      let below, _, above = split x first in
      join (union below left) x (union above right)

  let rec inter first second =
    match (first, second) with
    | Leaf, _ | _, Leaf -> Leaf
    | Node (_, x, _, 1), _ -> if mem x second then first else Leaf
    | Node (left, x, right, _), _ ->
      let below, found, above = split x second in
      let lower = inter left below in
      let upper = inter right above in
      if found then join lower x upper else append lower upper

  let rec diff first second =
    match (first, second) with
    | Leaf, _ | _, Leaf -> first
    | Node (_, x, _, 1), _ -> if mem x second then Leaf else first
    | Node (left, x, right, _), _ ->
      let below, found, above = split x second in
      let lower = diff left below in
      let upper = diff right above in
      if found then append lower upper else join lower x upper

  (* These two build nothing: each half of first is looked for in as small a subtree of second as must hold it. *)
  let rec subset first second =
    match (first, second) with
    | Leaf, _ -> true
    | _, Leaf -> false
    | Node (left, x, right, _), Node (below, y, above, _) ->
      let order = Ord.compare x y in
      if order < 0 then mem x below && subset left below && subset right second
      else if order > 0 then mem x above && subset right above && subset left second
      else subset left below && subset right above

  let rec disjoint_from first second =
    match (first, second) with
    | Leaf, _ | _, Leaf -> true
    | Node (left, x, right, _), Node (below, y, above, _) ->
      let order = Ord.compare x y in
      if order < 0 then (not (mem x below)) && disjoint_from left below && disjoint_from right second
      else order > 0 && (not (mem x above)) && disjoint_from right above && disjoint_from left second

  let disjoint first second =
    if height first <= height second then disjoint_from first second else disjoint_from second first

  (* Visiting every element *)

  let rec iter f = function
    | Leaf -> ()
    | Node (left, x, right, _) ->
      iter f left;
      f x;
      iter f right

  let rec fold f set acc = match set with Leaf -> acc | Node (left, x, right, _) -> fold f right (f x (fold f left acc))
  let rec cardinal = function Leaf -> 0 | Node (left, _, right, _) -> cardinal left + 1 + cardinal right

  let rec for_all holds = function
    | Leaf -> true
    | Node (left, x, right, _) -> holds x && for_all holds left && for_all holds right

  let rec exists holds = function
    | Leaf -> false
    | Node (left, x, right, _) -> holds x || exists holds left || exists holds right

  let rec filter holds set =
    match set with
    | Leaf -> Leaf
    | Node (left, x, right, _) ->
      let lower = filter holds left in
      let is_kept = holds x in
      let upper = filter holds right in
      if not is_kept then append lower upper
      else if Sys.identical lower left && Sys.identical upper right then set
      else join lower x upper

  let rec partition holds = function
    | Leaf -> (Leaf, Leaf)
    | Node (left, x, right, _) ->
      let lower_in, lower_out = partition holds left in
      let is_in = holds x in
      let upper_in, upper_out = partition holds right in
      if is_in then (join lower_in x upper_in, append lower_out upper_out)
      else (append lower_in upper_in, join lower_out x upper_out)

  (* Like join, for parts that may be out of order. *)
  let gather left x right =
    let is_in_order =
      (is_empty left || Ord.compare (max_elt left) x < 0) && (is_empty right || Ord.compare x (min_elt right) < 0)
    in
    if is_in_order then join left x right else union left (add x right)

  let rec filter_map f set =
    match set with
    | Leaf -> Leaf
    | Node (left, x, right, _) -> (
      let lower = filter_map f left in
      let middle = f x in
      let upper = filter_map f right in
      match middle with
      | Some y when Sys.identical y x && Sys.identical lower left && Sys.identical upper right -> set
      | Some y -> gather lower y upper
      | None when is_empty lower -> upper
      | None when is_empty upper -> lower
      | None -> gather lower (min_elt upper) (without_min upper))

  let map f set = filter_map (fun x -> Some (f x)) set

  (* Walking a step at a time *)

  let rec ascend set rest = match set with Leaf -> rest | Node (left, x, right, _) -> ascend left (At (x, right, rest))

  let rec descend set rest =
    match set with Leaf -> rest | Node (left, x, right, _) -> descend right (At (x, left, rest))

  let rec ascend_from x set rest =
    match set with
    | Leaf -> rest
    | Node (left, y, right, _) ->
      let order = Ord.compare y x in
      if order < 0 then ascend_from x right rest
      else if order > 0 then ascend_from x left (At (y, right, rest))
      else At (y, right, rest)

  let rec compare_walks first second =
    match (first, second) with
    | Finished, Finished -> 0
    | Finished, At _ -> -1
    | At _, Finished -> 1
    | At (x1, next1, rest1), At (x2, next2, rest2) ->
      let order = Ord.compare x1 x2 in
      if order <> 0 then order else compare_walks (ascend next1 rest1) (ascend next2 rest2)

  let compare first second = compare_walks (ascend first Finished) (ascend second Finished)
  let equal first second = compare_walks (ascend first Finished) (ascend second Finished) = 0

  (* Lists and sequences *)

  let rec elements_onto set rest =
    match set with Leaf -> rest | Node (left, x, right, _) -> elements_onto left (x :: elements_onto right rest)

  let elements set = elements_onto set []
  let to_list set = elements set

  let rec of_sorted items first stop =
    if first = stop then Leaf
    else
      let middle = (first + stop) lsr 1 in
      node (of_sorted items first middle) (Array.unsafe_get items middle) (of_sorted items (middle + 1) stop)

  let of_list items =
    match items with
    | _ :: _ :: _ :: _ :: _ :: _ :: _ ->
      let sorted = Array.of_list (List.sort_uniq Ord.compare items) in
      of_sorted sorted 0 (Array.length sorted)
    | few -> List.fold_left (fun set x -> add x set) Leaf few

  let rec upwards cursor () =
    match cursor with Finished -> Seq.Nil | At (x, next, rest) -> Seq.Cons (x, upwards (ascend next rest))

  let rec downwards cursor () =
    match cursor with Finished -> Seq.Nil | At (x, next, rest) -> Seq.Cons (x, downwards (descend next rest))

  let to_seq set = upwards (ascend set Finished)
  let to_seq_from x set = upwards (ascend_from x set Finished)
  let to_rev_seq set = downwards (descend set Finished)
  let add_seq items set = Seq.fold_left (fun set x -> add x set) set items
  let of_seq items = add_seq items Leaf
end
