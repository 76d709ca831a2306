(* Private state, section 2: the cell escapes under another name. *)
let cell = letfun f x = (let y = a in y) with a = sref 3 in f 3 (* refused: type *)
