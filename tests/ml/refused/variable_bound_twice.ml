let same (x, x) = x (* refused: type *)
