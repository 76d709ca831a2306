type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let rec length_plus count = function [] -> count | _ :: rest -> length_plus (count + 1) rest
let length list = length_plus 0 list
let is_empty = function [] -> true | _ :: _ -> false

let rec compare_lengths a b =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: xs, _ :: ys -> compare_lengths xs ys

let rec compare_length_with list count =
  match list with
  | [] -> compare 0 count
  | _ :: rest -> if count <= 0 then 1 else compare_length_with rest (count - 1)

(* Building and taking apart *)

let cons x rest = x :: rest
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest
let rec skip count list = match list with _ :: rest when count > 0 -> skip (count - 1) rest | _ -> list
let drop count list = if count < 0 then invalid_arg "List.drop" else skip count list

let take count list =
  let rec first count = function x :: rest when count > 0 -> x :: first (count - 1) rest | _ -> [] in
  if count < 0 then invalid_arg "List.take" else first count list

let nth list index =
  if index < 0 then invalid_arg "List.nth" else match skip index list with [] -> failwith "nth" | x :: _ -> x

let nth_opt list index =
  if index < 0 then invalid_arg "List.nth" else match skip index list with [] -> None | x :: _ -> Some x

let rec rev_append front back = match front with [] -> back | x :: rest -> rev_append rest (x :: back)
let rev list = rev_append list []
let append front back = front @ back
let rec concat = function [] -> [] | list :: rest -> list @ concat rest
let flatten lists = concat lists

let init count f =
  let rec from index =
    if index = count then []
    else
      let x = f index in
      x :: from (index + 1)
  in
  let rec onto index list = if index = count then list else onto (index + 1) (f index :: list) in
  if count < 0 then invalid_arg "List.init" else if count < 1000 then from 0 else rev (onto 0 [])

(* Traversing one list *)

let rec iter f = function [] -> () | x :: rest -> f x; iter f rest

let iteri f list =
  let rec from index = function [] -> () | x :: rest -> f index x; from (index + 1) rest in
  from 0 list

let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f list acc = match list with [] -> acc | x :: rest -> f x (fold_right f rest acc)

let rec map f = function
  | [] -> []
  | x :: rest ->
    let y = f x in
    y :: map f rest

let mapi f list =
  let rec from index = function
    | [] -> []
    | x :: rest ->
      let y = f index x in
      y :: from (index + 1) rest
  in
  from 0 list

let rev_map f list = fold_left (fun mapped x -> f x :: mapped) [] list
let filter_map f list = rev (fold_left (fun kept x -> match f x with None -> kept | Some y -> y :: kept) [] list)

let rec concat_map f = function
  | [] -> []
  | x :: rest ->
    let front = f x in
    front @ concat_map f rest

let fold_left_map f start list =
  let rec from acc mapped = function
    | [] -> (acc, rev mapped)
    | x :: rest ->
      let acc, y = f acc x in
      from acc (y :: mapped) rest
  in
  from start [] list

(* Traversing two lists *)

let rec iter2 f a b =
  match a, b with
  | [], [] -> ()
  | x :: xs, y :: ys -> f x y; iter2 f xs ys
  | _ -> invalid_arg "List.iter2"

let rec map2 f a b =
  match a, b with
  | [], [] -> []
  | x :: xs, y :: ys ->
    let z = f x y in
    z :: map2 f xs ys
  | _ -> invalid_arg "List.map2"

let rev_map2 f a b =
  let rec onto mapped a b =
    match a, b with
    | [], [] -> mapped
    | x :: xs, y :: ys -> onto (f x y :: mapped) xs ys
    | _ -> invalid_arg "List.rev_map2"
  in
  onto [] a b

let rec fold_left2 f acc a b =
  match a, b with
  | [], [] -> acc
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f a b acc =
  match a, b with
  | [], [] -> acc
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 holds a b =
  match a, b with
  | [], [] -> true
  | x :: xs, y :: ys -> holds x y && for_all2 holds xs ys
  | _ -> invalid_arg "List.for_all2"

let rec exists2 holds a b =
  match a, b with
  | [], [] -> false
  | x :: xs, y :: ys -> holds x y || exists2 holds xs ys
  | _ -> invalid_arg "List.exists2"

let rec combine a b =
  match a, b with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | _ -> invalid_arg "List.combine"

let split pairs = (map fst pairs, map snd pairs)

let rec equal same a b =
  match a, b with
  | [], [] -> true
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | _ -> false

let rec compare order a b =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: xs, y :: ys -> ( match order x y with 0 -> compare order xs ys | outcome -> outcome)

(* Searching and selecting *)

let rec for_all holds = function [] -> true | x :: rest -> holds x && for_all holds rest
let rec exists holds = function [] -> false | x :: rest -> holds x || exists holds rest
let rec mem wanted = function [] -> false | x :: rest -> x = wanted || mem wanted rest
let rec memq wanted = function [] -> false | x :: rest -> x == wanted || memq wanted rest
let rec find holds = function [] -> raise Not_found | x :: rest -> if holds x then x else find holds rest
let rec find_opt holds = function [] -> None | x :: rest -> if holds x then Some x else find_opt holds rest
let rec find_map f = function [] -> None | x :: rest -> ( match f x with None -> find_map f rest | Some y -> Some y)

let find_index holds list =
  let rec from index = function [] -> None | x :: rest -> if holds x then Some index else from (index + 1) rest in
  from 0 list

let find_mapi f list =
  let rec from index = function
    | [] -> None
    | x :: rest -> ( match f index x with None -> from (index + 1) rest | Some y -> Some y)
  in
  from 0 list

let rec filter holds = function [] -> [] | x :: rest -> if holds x then x :: filter holds rest else filter holds rest
let find_all holds list = filter holds list

let filteri holds list =
  let rec from index = function
    | [] -> []
    | x :: rest -> if holds index x then x :: from (index + 1) rest else from (index + 1) rest
  in
  from 0 list

let rec take_while holds = function [] -> [] | x :: rest -> if holds x then x :: take_while holds rest else []
let rec drop_while holds list = match list with [] -> [] | x :: rest -> if holds x then drop_while holds rest else list

let partition holds list =
  let rec divide yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if holds x then divide (x :: yes) no rest else divide yes (x :: no) rest
  in
  divide [] [] list

let partition_map f list =
  let rec divide lefts rights = function
    | [] -> (rev lefts, rev rights)
    | x :: rest -> (
      match f x with
      | Either.Left y -> divide (y :: lefts) rights rest
      | Either.Right y -> divide lefts (y :: rights) rest)
  in
  divide [] [] list

(* Association lists *)

let rec assoc key = function [] -> raise Not_found | (k, value) :: rest -> if k = key then value else assoc key rest
let rec assq key = function [] -> raise Not_found | (k, value) :: rest -> if k == key then value else assq key rest
let rec assoc_opt key = function [] -> None | (k, value) :: rest -> if k = key then Some value else assoc_opt key rest
let rec assq_opt key = function [] -> None | (k, value) :: rest -> if k == key then Some value else assq_opt key rest
let rec mem_assoc key = function [] -> false | (k, _) :: rest -> k = key || mem_assoc key rest
let rec mem_assq key = function [] -> false | (k, _) :: rest -> k == key || mem_assq key rest

let rec remove_assoc key = function
  | [] -> []
  | pair :: rest -> if fst pair = key then rest else pair :: remove_assoc key rest

let rec remove_assq key = function
  | [] -> []
  | pair :: rest -> if fst pair == key then rest else pair :: remove_assq key rest

(* Sorting *)

let rec merge order a b =
  match a, b with
  | [], _ -> b
  | _, [] -> a
  | x :: xs, y :: ys -> if order x y <= 0 then x :: merge order xs b else y :: merge order a ys

(* By way of an array, since merging lists would leave every intermediate list in the region of the result. *)
let stable_sort order list =
  let array = Array.of_list list in
  Array.merge_sort order array;
  Array.to_list array

let sort order list = stable_sort order list
let fast_sort order list = stable_sort order list

let sort_uniq order list =
  let keep kept x = match kept with last :: _ when order last x = 0 -> kept | _ -> x :: kept in
  rev (fold_left keep [] (stable_sort order list))

(* Sequences *)

let rec to_seq list () = match list with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let of_seq items = rev (Seq.fold_left (fun list x -> x :: list) [] items)
