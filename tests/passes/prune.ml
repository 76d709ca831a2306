external input : unit -> int = "input"
let () = let unused = (1, 2) in let n = input () in print_int (succ n)
