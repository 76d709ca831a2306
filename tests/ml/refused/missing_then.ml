let x = if true 1 else 2 (* refused: syntax *)
