type colour = Red | Green
let is_red = function Red -> true | Gren -> false (* refused: type *)
