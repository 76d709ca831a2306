let order code = { qty = 3; cents = 250; code = Some code }

let[@test] an_unknown_coupon_is_ignored () = assert ((price (order "NONE")).total = 750)

let[@test] an_expired_coupon_is_logged () =
  assert (price (order "SPRING") = { total = 750; used = None });
  assert (!Mock.logged = [ "a coupon expired on 1 June" ])
