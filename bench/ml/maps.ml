(* Persistent maps: an order book keyed by price, and the accounts of its traders keyed by name. *)

module Prices = Map.Make (Int)
module Accounts = Map.Make (String)

type order = { trader : string; amount : int }

let traders = Array.init 300 (fun i -> "trader" ^ string_of_int (i * 7919 mod 1000))
let next state = state * 48271 mod 2147483647
let mix sum n = ((sum * 31) + n) mod 1000000007

let offer price order book =
  Prices.update price (function None -> Some [ order ] | Some orders -> Some (order :: orders)) book

let credit name sum accounts =
  let balance = match Accounts.find_opt name accounts with Some balance -> balance | None -> 0 in
  Accounts.add name (balance + sum) accounts

(* Takes all that is offered at the lowest price from [least] upwards, and pays the sellers. *)
let buy least book accounts =
  match Prices.find_first_opt (fun price -> price >= least) book with
  | None -> (book, accounts)
  | Some (price, orders) ->
    let pay accounts order = credit order.trader (price * order.amount) accounts in
    (Prices.remove price book, List.fold_left pay accounts orders)

let rec trade steps state book accounts =
  if steps = 0 then (book, accounts)
  else
    let state = next state in
    let price = state / 8 mod 5000 in
    match state mod 8 with
    | 0 | 1 ->
      let book, accounts = buy price book accounts in
      trade (steps - 1) state book accounts
    | 2 -> trade (steps - 1) state (Prices.remove price book) accounts
    | amount -> trade (steps - 1) state (offer price { trader = traders.(state mod 299); amount } book) accounts

let () =
  let sum = ref 0 in
  let totals = ref Accounts.empty in
  for day = 1 to 25 do
    let book, accounts = trade 6000 day Prices.empty Accounts.empty in
    let depth = Prices.map (List.fold_left (fun total order -> total + order.amount) 0) book in
    let deep = Prices.filter (fun _ amount -> amount > 5) depth in
    sum := Prices.fold (fun price amount sum -> mix sum (price * amount)) deep !sum;
    totals := Accounts.union (fun _ earlier today -> Some (earlier + today)) !totals accounts
  done;
  print_int (Accounts.fold (fun _ balance sum -> mix sum balance) !totals !sum);
  print_newline ()
