(* A plugin that prices an order. Its host keeps the coupons. *)

type coupon = Percent of int | Fixed of int
type order = { qty : int; cents : int; code : string option }
type price = { total : int; used : coupon option }

exception Expired of string

external find_coupon : string -> coupon = "find_coupon" [@@capability "coupons"] [@@raises Expired, Not_found]
external log : string -> unit = "log"

let apply coupon cents =
  match coupon with
  | Percent share -> cents - (cents * share / 100)
  | Fixed amount -> max 0 (cents - amount)

let[@test] a_price_is_never_negative () = assert (apply (Fixed 500) 300 = 0)

let[@export] price order =
  let full = order.qty * order.cents in
  match Option.map find_coupon order.code with
  | Some coupon -> { total = apply coupon full; used = Some coupon }
  | None | (exception Not_found) -> { total = full; used = None }
  | exception Expired since ->
      log ("a coupon expired on " ^ since);
      { total = full; used = None }
