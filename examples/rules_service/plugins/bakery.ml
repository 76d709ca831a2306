(* Refuses banned customers, and counts the visits of the others. *)

let seen : (string, int) Hashtbl.t = Hashtbl.create 16

let total order = List.fold_left (fun sum item -> sum + (item.qty * item.cents)) 0 order.items

let judge conn order =
  match kv_get conn ("banned/" ^ order.customer) with
  | reason -> Refuse reason
  | exception Missing _ ->
    let before = Option.value (Hashtbl.find_opt seen order.customer) ~default:0 in
    Hashtbl.replace seen order.customer (before + 1);
    Accept

let save () = { visits = List.of_seq (Hashtbl.to_seq seen) }
let restore saved = List.iter (fun (customer, count) -> Hashtbl.replace seen customer count) saved.visits
