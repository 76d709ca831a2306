let name : string = 42 (* refused: type *)
