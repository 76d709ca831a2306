let length = 1
let own = length
open List
let hidden = length [ succ 0 ]
let first = Queue.(try peek (create ()) with Empty -> 0)
