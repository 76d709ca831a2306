type item = { name : string; price : int; quantity : int }

let cost item =
  let full = item.price * item.quantity in
  if item.quantity >= 10 then full - full / 10 else full

let rec total = function
  | [] -> 0
  | item :: rest ->
    let first = cost item in
    first + total rest

let () =
  let order = [{ name = "pen"; price = 3; quantity = 20 }; { name = "ink"; price = 8; quantity = 1 }] in
  Printf.printf "%d\n" (total order)
