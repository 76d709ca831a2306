let both f = (f 1, f "one") (* refused: type *)
