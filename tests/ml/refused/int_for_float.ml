let area r =
  3.14 *. r *. 2 (* refused: type *)
