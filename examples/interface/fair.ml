let total items = List.fold_left (fun sum item -> sum + (item.qty * item.cents)) 0 items

let judge conn items =
  match kv_get conn "offer" with
  | offer when total items > 10_000 -> Discount (500, offer)
  | _ -> Accept
  | exception Missing key -> Refuse { reason = "the shop has no " ^ key }
