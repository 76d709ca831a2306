let () = letfun f g = g a with a = sref 1 in f incr (* refused: type *)
