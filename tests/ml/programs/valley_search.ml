(* A puzzle solution: the fewest steps through a maze with keys and doors, by a generic breadth-first search. *)
module Pos = struct
  module T = struct
    type t = { row : int; col : int }
    let compare = compare
  end

  include T
  module Map = Map.Make (T)
  module Set = Set.Make (T)

  let ( + ) a b = { row = a.row + b.row; col = a.col + b.col }
  let around p =
    List.map (( + ) p) [ { row = -1; col = 0 }; { row = 0; col = -1 }; { row = 0; col = 1 }; { row = 1; col = 0 } ]
end

module Bfs (State : Hashtbl.HashedType) = struct
  module Table = Hashtbl.Make (State)

  let search ?(on_visit = ignore) ~next ~goal start =
    let parent = Table.create 97 and todo = Queue.create () in
    let exception Found of State.t in
    let rec path acc s = match Table.find parent s with None -> s :: acc | Some p -> path (s :: acc) p in
    let reach from s = if not (Table.mem parent s) then (Table.add parent s from; Queue.add s todo) in
    reach None start;
    try
      while true do
        let s = Queue.pop todo in
        on_visit s;
        if goal s then raise (Found s);
        List.iter (reach (Some s)) (next s)
      done;
      assert false
    with Found s -> Some (path [] s) | Queue.Empty -> None
end

let rec lines () = match input_line stdin with line -> Seq.Cons (line, lines) | exception End_of_file -> Seq.Nil

let tile = function
  | '#' -> `Wall | '@' -> `Start | 'a' .. 'z' as c -> `Key (Char.code c - 97)
  | 'A' .. 'Z' as c -> `Door (Char.code c - 65)
  | _ -> `Floor

let () =
  let rows = List.of_seq lines in
  let cells = List.mapi (fun row line ->
    String.to_seqi line |> Seq.map (fun (col, c) -> (Pos.{ row; col }, tile c))) rows in
  let grid = List.fold_right Pos.Map.add_seq cells Pos.Map.empty in
  let start, _ = Pos.Map.(choose (filter (fun _ t -> t = `Start) grid)) in
  let all = Pos.Map.fold (fun _ t keys -> match t with `Key k -> keys lor (1 lsl k) | _ -> keys) grid 0 in
  let module B = Bfs (struct
    type t = Pos.t * int
    let equal = ( = )
    let hash ({ Pos.row; col }, keys) = (((row * 31) + col) * 31) + keys
  end) in
  let next ~doors (p, keys) =
    Pos.around p |> List.filter_map (fun q ->
      match Pos.Map.find q grid with
      | `Wall | (exception Not_found) -> None
      | `Door k when not doors || keys land (1 lsl k) = 0 -> None
      | `Key k -> Some (q, keys lor (1 lsl k))
      | `Door _ | `Floor | `Start -> Some (q, keys))
  in
  let visited = ref 0 in
  let solve = B.search ~goal:(fun (_, keys) -> keys = all) ~on_visit:(fun _ -> incr visited) in
  [ true; false ] |> List.iter (fun doors ->
    match solve ~next:(next ~doors) (start, 0) with
    | None -> Printf.printf "no way after %d states\n" !visited
    | Some path ->
      Printf.printf "%d steps after %d states\n" (List.length path - 1) !visited;
      let trail = Pos.Set.of_list (List.map fst path) in
      List.iteri (fun row line ->
        print_endline (String.mapi (fun col c ->
          if c = '.' && Pos.Set.mem { row; col } trail then 'o' else c) line)) rows)
