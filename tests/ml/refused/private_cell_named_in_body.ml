let () = letfun f () = !a with a = sref 1 in print_int (f () + !a) (* refused: type *)
