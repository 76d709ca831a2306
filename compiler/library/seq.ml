type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

exception Forced_twice

(* Making sequences *)

let empty () = Nil
let return x () = Cons (x, empty)
let cons x rest () = Cons (x, rest)
let rec range first stop () = if first >= stop then Nil else Cons (first, range (first + 1) stop)
let rec ints first () = Cons (first, ints (first + 1))
let rec unfold step state () = match step state with None -> Nil | Some (x, state) -> Cons (x, unfold step state)
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)
let rec of_dispenser next () = match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)

let init count f =
  let rec from index () = if index = count then Nil else Cons (f index, from (index + 1)) in
  if count < 0 then invalid_arg "Seq.init" else from 0

let iterate f first =
  let rec after x () =
    let y = f x in
    Cons (y, after y)
  in
  cons first (after first)

(* Consuming one sequence *)

let is_empty items = match items () with Nil -> true | Cons _ -> false
let uncons items = match items () with Nil -> None | Cons (x, rest) -> Some (x, rest)
let rec fold_left f acc items = match items () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest
let rec iter f items = match items () with Nil -> () | Cons (x, rest) -> f x; iter f rest
let length items = fold_left (fun count _ -> count + 1) 0 items

let fold_lefti f start items =
  let rec from index acc items =
    match items () with Nil -> acc | Cons (x, rest) -> from (index + 1) (f acc index x) rest
  in
  from 0 start items

let iteri f items = fold_lefti (fun () index x -> f index x) () items
let rec for_all holds items = match items () with Nil -> true | Cons (x, rest) -> holds x && for_all holds rest
let rec exists holds items = match items () with Nil -> false | Cons (x, rest) -> holds x || exists holds rest

let rec find holds items =
  match items () with
  | Nil -> None
  | Cons (x, rest) -> if holds x then Some x else find holds rest

let find_mapi f items =
  let rec from index items =
    match items () with
    | Nil -> None
    | Cons (x, rest) -> ( match f index x with None -> from (index + 1) rest | Some y -> Some y)
  in
  from 0 items

let find_map f items = find_mapi (fun _ x -> f x) items
let find_index holds items = find_mapi (fun index x -> if holds x then Some index else None) items

let to_dispenser items =
  let remaining = ref items in
  fun () ->
    match !remaining () with
    | Nil -> None
    | Cons (x, rest) ->
      remaining := rest;
      Some x

(* Consuming two sequences. Except in a comparison, the second is not asked once the first has ended. *)

let rec fold_left2 f acc a b =
  match a () with
  | Nil -> acc
  | Cons (x, xs) -> ( match b () with Nil -> acc | Cons (y, ys) -> fold_left2 f (f acc x y) xs ys)

let iter2 f a b = fold_left2 (fun () x y -> f x y) () a b

let rec exists2 holds a b =
  match a () with
  | Nil -> false
  | Cons (x, xs) -> ( match b () with Nil -> false | Cons (y, ys) -> holds x y || exists2 holds xs ys)

let for_all2 holds a b = not (exists2 (fun x y -> not (holds x y)) a b)

let rec compare order a b =
  let left = a () in
  let right = b () in
  match left, right with
  | Nil, Nil -> 0
  | Nil, _ -> -1
  | _, Nil -> 1
  | Cons (x, xs), Cons (y, ys) -> ( match order x y with 0 -> compare order xs ys | outcome -> outcome)

let equal same a b = compare (fun x y -> if same x y then 0 else 1) a b = 0

(* Transforming *)

let rec map f items () = match items () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let mapi f items =
  let rec from index items () =
    match items () with Nil -> Nil | Cons (x, rest) -> Cons (f index x, from (index + 1) rest)
  in
  from 0 items

let rec filter_map f items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> ( match f x with None -> filter_map f rest () | Some y -> Cons (y, filter_map f rest))

let rec filter holds items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> if holds x then Cons (x, filter holds rest) else filter holds rest ()

let scan f start items =
  let rec after acc items () =
    match items () with
    | Nil -> Nil
    | Cons (x, rest) ->
      let acc = f acc x in
      Cons (acc, after acc rest)
  in
  cons start (after start items)

let take count items =
  let rec first count items () =
    if count = 0 then Nil else match items () with Nil -> Nil | Cons (x, rest) -> Cons (x, first (count - 1) rest)
  in
  if count < 0 then invalid_arg "Seq.take" else first count items

let drop count items =
  let rec skip count items () =
    if count = 0 then items () else match items () with Nil -> Nil | Cons (_, rest) -> skip (count - 1) rest ()
  in
  if count < 0 then invalid_arg "Seq.drop" else skip count items

let rec take_while holds items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> if holds x then Cons (x, take_while holds rest) else Nil

let rec drop_while holds items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> if holds x then drop_while holds rest () else Cons (x, rest)

let rec group same items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec memoize items =
  let node = lazy (match items () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> Lazy.force node

let rec once items =
  let forced = ref false in
  fun () ->
    if !forced then raise Forced_twice;
    forced := true;
    match items () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

let rec transpose rows () =
  let begun = filter_map uncons rows in
  if is_empty begun then Nil else Cons (map fst begun, transpose (map snd begun))

(* Combining *)

let rec append front back () = match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)
let rec flat_map f items () = match items () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()
let concat_map f items = flat_map f items
let concat parts = flat_map (fun part -> part) parts

let cycle items () =
  let rec again () = append items again () in
  match items () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec map2 f a b () =
  match a () with
  | Nil -> Nil
  | Cons (x, xs) -> ( match b () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

let zip a b = map2 (fun x y -> (x, y)) a b
let rec interleave a b () = match a () with Nil -> b () | Cons (x, rest) -> Cons (x, interleave b rest)

let sorted_merge order a b () =
  (* It works on nodes, so that the one which is passed over is not computed again. *)
  let rec merge left right =
    match left, right with
    | Nil, _ -> right
    | _, Nil -> left
    | Cons (x, xs), Cons (y, ys) ->
      if order x y <= 0 then Cons (x, fun () -> merge (xs ()) right) else Cons (y, fun () -> merge left (ys ()))
  in
  let left = a () in
  let right = b () in
  merge left right

(* There is a row for each element of a. Each round begins one more row, and then takes an element from every row
   that is begun, the newest first. So every pair is reached, even if both sequences are endless. *)
let map_product f a b =
  let rec round unbegun rows =
    match unbegun (), rows with
    | Cons (x, unbegun), _ -> visit unbegun (map (f x) b :: rows) []
    | Nil, [] -> Nil
    | Nil, _ -> visit empty rows []
  and visit unbegun waiting visited =
    match waiting with
    | [] -> round unbegun (List.rev visited)
    | row :: waiting -> (
      match row () with
      | Nil -> visit unbegun waiting visited
      | Cons (y, row) -> Cons (y, fun () -> visit unbegun waiting (row :: visited)))
  in
  fun () -> round a []

let product a b = map_product (fun x y -> (x, y)) a b

(* Splitting *)

let unzip pairs = (map fst pairs, map snd pairs)
let split pairs = unzip pairs
let partition holds items = (filter holds items, filter (fun x -> not (holds x)) items)

let partition_map f items =
  (filter_map (fun x -> Either.find_left (f x)) items, filter_map (fun x -> Either.find_right (f x)) items)
