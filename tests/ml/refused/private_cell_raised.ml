exception Leak of int ref
let () = letfun f () = raise (Leak a) with a = sref 1 in f () (* refused: type *)
