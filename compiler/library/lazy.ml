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
