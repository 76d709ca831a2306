(* A program has one thread, so a plain cell is enough. *)
type 'a t = { mutable current : 'a }

let make current = { current }
let get cell = cell.current
let set cell value = cell.current <- value

let exchange cell value =
  let old = cell.current in
  cell.current <- value;
  old

(* The first test spares the usual case a walk over immutable data. *)
let compare_and_set cell seen value =
  let is_unchanged = Sys.identical cell.current seen || cell.current == seen in
  if is_unchanged then cell.current <- value;
  is_unchanged

let fetch_and_add cell amount = exchange cell (cell.current + amount)
let incr cell = cell.current <- cell.current + 1
let decr cell = cell.current <- cell.current - 1
