(* What OCaml 5 added to Map, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let list show items = List.iter show items; int (-2)
let rec generate count make = if count = 0 then [] else let x = make () in x :: generate (count - 1) make

let check name case =
  digest := 0;
  let raised = ref 0 in
  for round = 0 to 19 do
    try case round with Not_found -> incr raised
  done;
  Printf.printf "%s %d, Not_found %d times\n" name !digest !raised

module M = Map.Make (struct
  type t = int

  (* Keys can be equal and yet differ, which shows which of them a map keeps. *)
  let compare a b = (a / 2) - (b / 2)
end)

let key () = below 80
let last_value = ref 0
let value () = incr last_value; !last_value
let binding () = let k = key () in (k, value ())
let pair (k, v) = int k; int v

(* The order in which exists calls back gives the shape of the tree. *)
let show map = bool (M.exists (fun k v -> pair (k, v); false) map)
let make size = List.fold_left (fun map (k, v) -> M.add k v map) M.empty (generate size binding)
let one name case = check name (fun round -> case (make (2 * round)))
let keyed name case = one name (fun map -> case (key ()) map)

let () =
  one "to_list" (fun map -> list pair (M.to_list map));
  check "of_list" (fun round -> show (M.of_list (generate round binding)));
  keyed "add_to_list" (fun k map ->
    let lists = M.add_to_list k 0 (M.map (fun v -> [ v ]) map) in
    M.iter (fun k items -> int k; list int items) (M.add_to_list k 1 lists))
