let same = reset0 (fun () -> 1 + shift0 (fun k -> k 2 = 3))
let twice f = f (); f ()
