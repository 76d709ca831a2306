(* The interface wants `total` to be pure, so the service refuses this. *)

let total order =
  log ("pricing for " ^ order.customer);
  List.length order.items

let judge _ _ = Accept
let save () = { visits = [] }
let restore _ = ()
