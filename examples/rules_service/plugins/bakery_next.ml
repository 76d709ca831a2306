(* The bakery's next version, which keeps its counts in a map and rewards every third visit. *)

module Customers = Map.Make (String)

let seen = ref Customers.empty

let total order = List.fold_left (fun sum item -> sum + (item.qty * item.cents)) 0 order.items

let visit conn customer =
  let count = 1 + Option.value (Customers.find_opt customer !seen) ~default:0 in
  seen := Customers.add customer count !seen;
  kv_put conn "latest" customer;
  log (Printf.sprintf "visit %d of %s" count customer);
  if count mod 3 = 0 then Discount { percent = 10; reason = "every third visit" } else Accept

let judge conn order =
  match kv_get conn ("banned/" ^ order.customer) with
  | reason -> Refuse reason
  | exception Missing _ -> visit conn order.customer

let save () = { visits = Customers.bindings !seen }
let restore saved = List.iter (fun (customer, count) -> seen := Customers.add customer count !seen) saved.visits
