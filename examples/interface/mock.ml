(* Stands in for the shop: a connection is the list of what it holds. *)
type conn = (string * string) list

let kv_get conn key =
  match List.assoc_opt key conn with
  | Some value -> value
  | None -> raise (Missing key)
