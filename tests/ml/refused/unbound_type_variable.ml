type cell = Cell of 'a (* refused: type *)
