let id x = x
let pick = function Some 0 -> id "zero" | _ -> "other"
let _ = pick (Some (id 1))
