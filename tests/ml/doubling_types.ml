(* Each definition pairs the one before: types far larger than the text that names them. *)
let pair x = (x, x)
let p1 = pair 7
let p2 = pair p1
let p3 = pair p2
let p4 = pair p3
let p5 = pair p4
let p6 = pair p5
let p7 = pair p6
let p8 = pair p7
let twice x = pair (pair x)
let four_times x = twice (twice x)
let down p = fst (snd (fst (snd p)))

let () =
  Printf.printf "%d %s %b\n" (down (down p8)) (down (four_times "deep")) (p4 = four_times 7)
