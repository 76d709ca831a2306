(* 200 MB of closures, chained and then dropped. *)
let rec chain n a b c f = if n = 0 then f else chain (n - 1) b c (a + 1) (fun x -> if x > 0 then a + b + c + n else f 1)

let () =
  let total = ref 0 and round = ref 0 in
  while !round < 4200 do
    incr round;
    total := !total + chain 1000 !round 0 0 (fun x -> x) 0
  done;
  Printf.printf "%d\n" !total
