type point = { x : int; y : int }
let move p = p.x <- p.x + 1 (* refused: type *)
