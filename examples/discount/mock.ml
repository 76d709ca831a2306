(* Stands in for the host of discount.ml. *)

let find_coupon = function
  | "TEN" -> Percent 10
  | "SPRING" -> raise (Expired "1 June")
  | _ -> raise Not_found

let logged = ref []
let log line = logged := line :: !logged
