(* The compiler knows the last two states by their positions. It turns `lazy e` into `delay (fun () -> outcome e)`. *)
type 'a state = Delayed | Running | Forced of 'a | Raised of (unit -> 'a)
type 'a t = { mutable state : 'a state; compute : unit -> 'a state }

exception Undefined

external outcome : 'a -> 'a state = "%outcome"
external runs_once : 'a -> bool = "%runs_once"
external undefined : unit -> 'a = "%undefined"
let delay compute = { state = Delayed; compute }
let from_fun compute = lazy (compute ())
let from_val value = { state = Forced value; compute = (fun () -> Forced value) }
let is_val cell = match cell.state with Forced _ -> true | _ -> false

let rec force cell =
  match cell.state with
  | Forced value -> value
  | Raised again -> again ()
  | Running -> if runs_once cell.compute then undefined () else Sys.unreachable ()
  | Delayed ->
    if runs_once cell.compute then cell.state <- Running;
    cell.state <- cell.compute ();
    force cell

let force_val cell = force cell
let map f cell = lazy (f (force cell))
let map_val f cell = if is_val cell then from_val (f (force cell)) else map f cell
let lazy_from_fun compute = from_fun compute
let lazy_from_val value = from_val value
let lazy_is_val cell = is_val cell
