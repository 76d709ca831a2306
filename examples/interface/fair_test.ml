let basket = [ { sku = "tea"; qty = 50; cents = 250 } ]

let[@test] a_large_order_gets_the_offer () = assert (judge [ ("offer", "spring") ] basket = Discount (500, "spring"))
let[@test] a_shop_with_no_offer_refuses () = assert (judge [] basket = Refuse { reason = "the shop has no offer" })
