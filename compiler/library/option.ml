type 'a t = 'a option = None | Some of 'a

let none = None
let some x = Some x
let is_none = function None -> true | Some _ -> false
let is_some = function None -> false | Some _ -> true
let get = function None -> invalid_arg "option is None" | Some x -> x
let bind option f = match option with None -> None | Some x -> f x
let join = function None -> None | Some inner -> inner
let map f = function None -> None | Some x -> Some (f x)
let iter f = function None -> () | Some x -> f x
let to_list = function None -> [] | Some x -> [ x ]
let to_seq = function None -> Seq.empty | Some x -> Seq.return x
let to_result ~none = function None -> Error none | Some x -> Ok x
let value option ~default = match option with None -> default | Some x -> x
let fold ~none ~some = function None -> none | Some x -> some x

let equal same a b =
  match (a, b) with
  | Some x, Some y -> same x y
  | None, None -> true
  | _ -> false

let compare order a b =
  match (a, b) with
  | Some x, Some y -> order x y
  | None, None -> 0
  | None, Some _ -> -1
  | Some _, None -> 1
