(* 200 MB of lists and pairs, made by the library inside a tail-recursive loop. *)
let rec loop round total =
  if round = 0 then total
  else
    let numbers = List.init 1000 (fun i -> i + round) in
    let pairs = List.rev (List.map (fun x -> (x, round, total)) numbers) in
    let last, _, _ = List.hd pairs in
    loop (round - 1) (total + last)

let () = Printf.printf "%d\n" (loop 2800 0)
