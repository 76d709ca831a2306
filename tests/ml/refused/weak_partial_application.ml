let copy = List.map (fun x -> x)
let numbers = copy [ 1 ]
let words = copy [ "one" ] (* refused: type *)
