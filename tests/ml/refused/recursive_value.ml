let rec n = n + 1 (* refused: syntax *)
