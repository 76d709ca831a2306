type t = { columns : string list; rows : Value.t list list }
type row = (string * Value.t) list

exception No_column of string

module Index = Map.Make (Value)

let ( .%{} ) row name = try List.assoc name row with Not_found -> raise (No_column name)
let cell t name values = (List.combine t.columns values).%{name}

let of_csv ?(sep = ',') lines =
  match List.map (String.split_on_char sep) lines with
  | [] -> invalid_arg "Table.of_csv"
  | columns :: rows -> { columns; rows = List.map (List.map Value.of_string) rows }

let where t ~f = { t with rows = List.filter (fun r -> f (List.combine t.columns r)) t.rows }

let order ?(descending = false) ~by t =
  let cmp a b = Value.compare (cell t by a) (cell t by b) in
  { t with rows = List.stable_sort (if descending then Fun.flip cmp else cmp) t.rows }

let index t ~by =
  List.fold_right (fun r -> Index.update (cell t by r) (fun rs -> Some (r :: Option.value rs ~default:[])))
    t.rows Index.empty

let join ~on a b =
  let others = index b ~by:on and drop xs = List.filteri (fun i _ -> List.nth b.columns i <> on) xs in
  let extend r = Index.find_opt (cell a on r) others |> Option.fold ~none:[] ~some:(List.map (fun s -> r @ drop s)) in
  { columns = a.columns @ drop b.columns; rows = List.concat_map extend a.rows }

let group ~by outputs t =
  let line (key, rs) = key :: List.map (fun (_, f) -> f (List.map (List.combine t.columns) rs)) outputs in
  { columns = by :: List.map fst outputs; rows = List.map line (Index.bindings (index t ~by)) }
