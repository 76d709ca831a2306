let next = letfun f () = incr a; !a with a = sref 0 in f (* refused: type *)
