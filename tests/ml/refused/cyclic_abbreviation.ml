type stream = int * stream (* refused: type *)
