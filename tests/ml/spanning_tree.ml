(* Kruskal's algorithm with union-find, and a topological sort that reports cycles. *)
type set = { name : string; mutable parent : set option; mutable size : int }
type mark = Unseen | Open | Done

exception Cycle of string list

let rec root s =
  match s.parent with
  | None -> s
  | Some p ->
    let r = root p in
    s.parent <- Some r;
    r

let union a b =
  let a = root a and b = root b in
  a != b
  &&
  let small, large = if a.size < b.size then (a, b) else (b, a) in
  small.parent <- Some large;
  large.size <- large.size + small.size;
  true

let kruskal edges =
  let names = List.sort_uniq compare (List.concat_map (fun (_, a, b) -> [ a; b ]) edges) in
  let sets = List.map (fun name -> (name, { name; parent = None; size = 1 })) names in
  List.filter (fun (_, a, b) -> union (List.assoc a sets) (List.assoc b sets)) (List.sort compare edges)

let build_order graph =
  let marks = List.map (fun (n, _) -> (n, ref Unseen)) graph in
  let rec visit path order n =
    let mark = List.assoc n marks in
    match !mark with
    | Done -> order
    | Open -> raise (Cycle (List.rev (n :: path)))
    | Unseen ->
      mark := Open;
      let order = List.fold_left (visit (n :: path)) order (List.assoc n graph) in
      mark := Done;
      n :: order
  in
  List.rev (List.fold_left (visit []) [] (List.map fst graph))

let () =
  kruskal [ (7, "a", "b"); (5, "a", "d"); (8, "b", "c"); (9, "b", "d"); (7, "b", "e"); (5, "c", "e"); (6, "d", "f") ]
  |> List.iter (fun (w, a, b) -> Printf.printf "%s-%s %d\n" a b w);
  let graph = [ ("app", [ "net"; "ui" ]); ("ui", [ "core" ]); ("net", [ "core"; "tls" ]); ("tls", [ "core" ]) ] in
  List.iter
    (fun needs ->
      try print_endline (String.concat " " (build_order (graph @ [ ("core", needs) ])))
      with Cycle path -> print_endline ("cycle: " ^ String.concat " > " path))
    [ []; [ "tls" ] ]
