type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let return x () = Cons (x, empty)
let cons x rest () = Cons (x, rest)
let rec range first stop () = if first >= stop then Nil else Cons (first, range (first + 1) stop)
let rec unfold step state () = match step state with None -> Nil | Some (x, state) -> Cons (x, unfold step state)
let rec append front back () = match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)
let rec map f items () = match items () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)
let rec flat_map f items () = match items () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()
let rec fold_left f acc items = match items () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest
let rec iter f items = match items () with Nil -> () | Cons (x, rest) -> f x; iter f rest

let rec filter_map f items () =
  match items () with
  | Nil -> Nil
  | Cons (x, rest) -> ( match f x with None -> filter_map f rest () | Some y -> Cons (y, filter_map f rest))

let filter holds items = filter_map (fun x -> if holds x then Some x else None) items
