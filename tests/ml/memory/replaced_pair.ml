(* Loops whose state is a pair or a record, replaced each round. *)
type particle = { position : int; speed : int; bounces : int }

let rec fibonacci n ((a, b) as state) = if n = 0 then state else fibonacci (n - 1) (b, (a + b) mod 1000003)

let move p =
  if abs p.position > 100 then { position = 0; speed = -p.speed; bounces = p.bounces + 1 }
  else { p with position = p.position + p.speed }

let rec simulate n p = if n = 0 then p else simulate (n - 1) (move p)

let () =
  Printf.printf "%d\n" (fst (fibonacci 1_200_000 (0, 1)));
  Printf.printf "%d\n" (simulate 800_000 { position = 0; speed = 7; bounces = 0 }).bounces
