let first = function (x, 0) | (0, _) -> x | _ -> 0 (* refused: type *)
