(* Loops that replace their state while a closure or an alias still reads the state before. *)
let show l = print_endline (String.concat " " (List.map string_of_int l))

let tabulate n f =
  let rec go i = if i = n then [] else let v = f i in v :: go (i + 1) in
  go 0

(* The new list is built while the callback reads the old one. *)
let rec rotate rounds l =
  if rounds = 0 then l
  else
    let n = List.length l in
    rotate (rounds - 1) (tabulate n (fun i -> List.nth l ((i + 1) mod n) + i))

(* The state is a closure over the previous round's list. *)
let rec delayed rounds get =
  if rounds = 0 then get ()
  else
    let next = List.map (fun x -> (2 * x) mod 101) (get ()) in
    delayed (rounds - 1) (fun () -> if rounds mod 3 = 0 then get () else next)

(* Two states trade places, so each lives for two rounds. *)
let rec leapfrog rounds older newer =
  if rounds = 0 then older else leapfrog (rounds - 1) newer (List.map2 (fun a b -> (a + b) mod 1000) older newer)

(* The new state shares a tail with the old one, in some rounds only. *)
let rec sharing rounds l =
  if rounds = 0 then l
  else if rounds mod 2 = 0 then sharing (rounds - 1) (rounds :: List.tl l)
  else sharing (rounds - 1) (List.rev l)

(* One round's state is kept aside. *)
let rec best_so_far rounds current best =
  if rounds = 0 then best
  else
    let next = List.map (fun x -> ((x * 7) + rounds) mod 50) current in
    best_so_far (rounds - 1) next (if next > best then next else best)

let same_result build =
  let old = build (fun _ -> 1) in
  let fresh = build (fun i -> List.nth old i + List.length old) in
  if List.hd fresh > 0 then fresh else old

let () =
  show (rotate 7 [ 1; 2; 3; 4; 5 ]);
  show (delayed 10 (fun () -> [ 1; 2; 3 ]));
  show (leapfrog 20 [ 0; 1; 2 ] [ 1; 1; 1 ]);
  show (sharing 9 [ 10; 20; 30; 40 ]);
  show (best_so_far 30 [ 1; 2; 3 ] []);
  show (same_result (tabulate 4));
  let state = ref [ 1; 2; 3 ] and snapshot = ref [] in
  for round = 1 to 10 do
    let before = !state in
    state := List.map (( + ) round) before;
    if round = 4 then snapshot := before;
    if round = 9 then show before
  done;
  show !snapshot;
  show !state;
  let text = ref "a" and first = ref "" in
  while String.length !text < 20 do
    text := !text ^ String.uppercase_ascii !text;
    if !first = "" then first := !text
  done;
  print_endline (!first ^ " " ^ !text)
