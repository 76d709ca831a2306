exception Anything of 'a (* refused: type *)
