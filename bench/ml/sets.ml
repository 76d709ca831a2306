(* Persistent sets: which variables are live in a flow graph, and a search of the cells of a maze. *)

module Variables = Set.Make (Int)

module Cells = Set.Make (struct
  type t = int * int

  let compare = compare
end)

type block = { reads : Variables.t; writes : Variables.t; successors : int list }

let state = ref 1

let below bound =
  state := !state * 48271 mod 2147483647;
  !state mod bound

let rec variables count =
  if count = 0 then Variables.empty
  else
    let x = below 200 in
    Variables.add x (variables (count - 1))

let make_graph size =
  Array.init size (fun at ->
    let reads = variables 3 in
    let writes = variables 12 in
    let jumps = if below 4 = 0 then [ below size ] else [] in
    { reads; writes; successors = (if at + 1 < size then (at + 1) :: jumps else jumps) })

let liveness graph =
  let live = Array.make (Array.length graph) Variables.empty in
  let changed = ref true in
  while !changed do
    changed := false;
    for at = Array.length graph - 1 downto 0 do
      let { reads; writes; successors } = graph.(at) in
      let after = List.fold_left (fun after next -> Variables.union after live.(next)) Variables.empty successors in
      let before = Variables.union reads (Variables.diff after writes) in
      if not (Variables.equal before live.(at)) then begin
        live.(at) <- before;
        changed := true
      end
    done
  done;
  live

let is_open maze (x, y) = abs x <= 30 && abs y <= 30 && ((x * x * 7) + (y * y * 13) + (x * y * maze)) mod 11 <> 3

(* Spreads a step at a time, and gives the cells that can be reached. *)
let rec explore maze frontier seen =
  if Cells.is_empty frontier then seen
  else
    let visit next cell = if is_open maze cell && not (Cells.mem cell seen) then Cells.add cell next else next in
    let spread (x, y) next = List.fold_left visit next [ (x + 1, y); (x - 1, y); (x, y + 1); (x, y - 1) ] in
    let next = Cells.fold spread frontier Cells.empty in
    explore maze next (Cells.union seen next)

let () =
  let sum = ref 0 in
  let mix n = sum := ((!sum * 31) + n) mod 1000000007 in
  for round = 1 to 5 do
    let live = liveness (make_graph 150) in
    Array.iter (fun before -> mix (Variables.cardinal (Variables.inter before live.(0)))) live;
    let start = Cells.singleton (0, 0) in
    mix (Cells.cardinal (explore round start start))
  done;
  print_int !sum;
  print_newline ()
