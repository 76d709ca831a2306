type shape = Box of int * int
let square n = Box n (* refused: type *)
