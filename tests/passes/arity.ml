let table = [| (fun a b -> a + b) |]
let partial = [| table.(0) 1 |]
let () = print_int (partial.(0) 2)
