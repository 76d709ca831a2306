type shape = Dot | Box of { mutable side : int }
let size = function Dot -> 0 | Box box when box.side > 0 -> box.side | _ -> [| 1 |].(0)
let () = for n = 1 to 2 do print_int (size Dot + n) done
