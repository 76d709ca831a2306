exception Found of string
let[@export] find name : unit = raise (Found name)
