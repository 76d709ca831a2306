(* Records each order and then packs it in pairs, which never ends for an odd quantity. *)

let orders = ref []

let total order = List.fold_left (fun sum item -> sum + (item.qty * item.cents)) 0 order.items

let rec boxes packed qty = if qty = 0 then packed else boxes (packed + 1) (qty - 2)

let judge _ order =
  orders := (order.customer, 1) :: !orders;
  if List.exists (fun item -> boxes 0 item.qty > 10) order.items then Refuse "too many boxes" else Accept

let save () = { visits = !orders }
let restore saved = orders := saved.visits
