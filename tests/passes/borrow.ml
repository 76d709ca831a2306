let rec count placed n = if n = 0 then 1 else count (n :: placed) (n - 1) + count (0 :: placed) (n - 1) + (match placed with [] -> 0 | x :: _ -> x)
let () = print_int (count [] 3)
