(* 200 MB of lists and tuples, made by the library inside a tail-recursive loop. *)
let rec loop round total =
  if round = 0 then total
  else
    let numbers = List.init 1000 (fun i -> i + round) in
    let rows = List.rev_map (fun x -> (x, (x, x, x, x, x, x, x, x), (round, total, x, x, x, x, x, x))) numbers in
    let last, _, _ = List.hd rows in
    loop (round - 1) (total + last)

let () = Printf.printf "%d\n" (loop 1100 0)
