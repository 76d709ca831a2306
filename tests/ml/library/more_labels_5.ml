(* What OCaml 5 added to MoreLabels, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007
let list show items = List.iter show items; int (-2)
let rec generate count make = if count = 0 then [] else let x = make () in x :: generate (count - 1) make

let check name case =
  digest := 0;
  let raised = ref 0 in
  for round = 0 to 19 do
    try case round with Not_found -> incr raised
  done;
  Printf.printf "%s %d, Not_found %d times\n" name !digest !raised

module M = MoreLabels.Map.Make (Int)
module S = MoreLabels.Set.Make (Int)

let key () = below 30
let make size = M.of_list (generate size (fun () -> let k = key () in (k, generate 2 key)))
let show map = list (fun (k, items) -> int k; list int items) (M.to_list map)

let () =
  check "Map.of_list and to_list" (fun round -> show (make round));
  check "Map.add_to_list" (fun round -> let map = make round in show (M.add_to_list map ~data:1 ~key:(key ())));
  check "Set.to_list" (fun round -> list int (S.to_list (S.of_list (generate round key))))
