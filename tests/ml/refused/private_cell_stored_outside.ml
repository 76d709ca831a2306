let leak = ref (ref 0)
let () = letfun f () = leak := a with a = sref 1 in f () (* refused: type *)
