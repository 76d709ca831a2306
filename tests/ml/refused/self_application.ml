let apply_to_self f = f f (* refused: type *)
