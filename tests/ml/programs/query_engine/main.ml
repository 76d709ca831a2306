(* Joins, filters and groups tables, across modules with interfaces. *)
open Table

let print ?null { columns; rows } =
  List.iter (fun cells -> print_endline (String.concat "|" (List.map (Printf.sprintf "%8s") cells)))
    (columns :: List.map (List.map (Value.to_string ?null)) rows)

let count rows = `Int (List.length rows)

let mean column rows =
  match List.filter_map (fun r ->
      match r.%{column} with #Value.number as n -> Some (Value.to_float n) | _ -> None) rows with
  | [] -> `Null
  | xs -> `Real (List.fold_left ( +. ) 0. xs /. float (List.length xs))

let staff = of_csv [ "name,dept,pay"; "ann,1,52.5"; "bo,2,40"; "cy,1,61"; "di,3,"; "ed,2.0,47"; "flo,9,30" ]
let depts = of_csv ~sep:';' [ "dept;title"; "1;design"; "2;sales"; "3;legal" ]

let () =
  staff |> where ~f:(fun r -> Value.compare r.%{"pay"} (`Int 45) > 0) |> order ~by:"pay" ~descending:true |> print;
  join staff depts ~on:"dept" |> group ~by:"title" [ ("heads", count); ("mean", mean "pay") ] |> print ~null:"-";
  try print (order staff ~by:"age") with No_column name -> Printf.printf "no column %s\n" name
