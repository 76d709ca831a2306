let x = 1 (* refused: syntax *) (* never closed
