type 'a t = { mutable forced : 'a option; compute : unit -> 'a }

let from_fun compute = { forced = None; compute }
let from_val value = { forced = Some value; compute = (fun () -> value) }
let is_val cell = cell.forced <> None

let force cell =
  match cell.forced with
  | Some value -> value
  | None ->
    let value = cell.compute () in
    cell.forced <- Some value;
    value
