(* Life twice over: on a torus of arrays, and as a list of live cells. *)
let size = 8

let step_grid g =
  let next = Array.make_matrix size size false in
  for r = 0 to size - 1 do
    for c = 0 to size - 1 do
      let n = ref 0 in
      for dr = -1 to 1 do
        for dc = -1 to 1 do
          if (dr <> 0 || dc <> 0) && g.((r + dr + size) mod size).((c + dc + size) mod size) then incr n
        done
      done;
      next.(r).(c) <- !n = 3 || (!n = 2 && g.(r).(c))
    done
  done;
  next

let around (r, c) =
  List.concat_map (fun dr -> List.map (fun dc -> (r + dr, c + dc)) [ -1; 0; 1 ]) [ -1; 0; 1 ]
  |> List.filter (( <> ) (r, c))

let step_cells live =
  let survives cell =
    match List.length (List.filter (fun n -> List.mem n live) (around cell)) with
    | 3 -> true
    | 2 -> List.mem cell live
    | _ -> false
  in
  List.concat_map around live |> List.sort_uniq compare |> List.filter survives

let rec iterate n f x = if n = 0 then x else iterate (n - 1) f (f x)
let glider = [ (0, 1); (1, 2); (2, 0); (2, 1); (2, 2) ]

let () =
  let grid = ref (Array.init size (fun r -> Array.init size (fun c -> List.mem (r, c) glider))) in
  for _ = 1 to 9 do grid := step_grid !grid done;
  Array.iter (fun row -> print_endline (String.init size (fun c -> if row.(c) then '#' else '.'))) !grid;
  List.iter (fun (r, c) -> Printf.printf "(%d,%d)" r c) (iterate 9 step_cells glider);
  print_newline ()
