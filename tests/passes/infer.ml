let id x = x
let n = reset0 (fun () -> id 1 + shift0 (fun k -> k 2))
