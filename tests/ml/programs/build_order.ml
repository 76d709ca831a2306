(* Reads dependencies, finds their cycles (Kosaraju) and prints a build order, in the style of ocamlgraph. *)
module type GRAPH = sig
  type t
  module V : Map.OrderedType
  val vertices : t -> V.t list
  val succ : t -> V.t -> V.t list
end

module Persistent (V : Map.OrderedType) : sig
  include GRAPH with module V = V
  val empty : t
  val add_edge : t -> src:V.t -> dst:V.t -> t
end = struct
  module V = V
  module M = Map.Make (V)
  module S = Set.Make (V)
  type t = S.t M.t

  let empty = M.empty
  let change v f = M.update v (fun old -> Some (f (Option.value old ~default:S.empty)))
  let add_edge g ~src ~dst = g |> change src (S.add dst) |> change dst Fun.id
  let vertices g = List.map fst (M.bindings g)
  let succ g v = S.elements (M.find v g)
end

module Reverse (G : GRAPH) : GRAPH with type t = G.t and module V = G.V = struct
  include G
  let succ g v = List.filter (fun u -> List.exists (fun w -> V.compare v w = 0) (succ g u)) (vertices g)
end

module Dfs (G : GRAPH) = struct
  module Seen = Set.Make (G.V)

  let rec visit g ((seen : Set.Make(G.V).t), order) v =
    let module S = Set.Make (G.V) in
    if S.mem v seen then (seen, order)
    else
      let seen, order = List.fold_left (visit g) (S.add v seen, order) (G.succ g v) in
      (seen, v :: order)
end

module Components (G : GRAPH) = struct
  module Forward = Dfs (G)
  module Backward = Dfs (Reverse (G))

  let list g =
    let _, order = List.fold_left (Forward.visit g) (Forward.Seen.empty, []) (G.vertices g) in
    let _, groups = List.fold_left_map (fun seen v -> Backward.visit g (seen, []) v) Backward.Seen.empty order in
    List.rev (List.filter (( <> ) []) groups)
end

module G = Persistent (String)

let rec read g =
  match Scanf.scanf " %[^: ] : %[^\n]" (fun target needs -> (target, String.split_on_char ' ' needs)) with
  | exception End_of_file -> g
  | src, needs -> read (List.fold_left (fun g dst -> G.add_edge g ~dst ~src) g needs)

let () =
  let g = read G.empty in
  let open Components (G) in
  list g |> List.iteri (fun i -> function
    | [ one ] -> Printf.printf "%d. %s\n" (i + 1) one
    | cycle -> Printf.printf "%d. together: %s\n" (i + 1) (String.concat ", " (List.sort G.V.compare cycle)));
  let open Backward in
  let reached, _ = visit g (Seen.empty, []) "lexer" in
  Printf.printf "a change to lexer rebuilds %d of %d\n" (Seen.cardinal reached) (List.length (G.vertices g))
