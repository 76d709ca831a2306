let next = letfun f () = incr a; !a with a = sref 0 in fun () -> f () + 1 (* refused: type *)
