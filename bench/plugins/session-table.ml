(* 500 sessions, each with its latest requests. The oldest session gives way to a new one. *)
type session = { user : string; visits : int; latest : string list }

let sessions : (int, session) Hashtbl.t = Hashtbl.create 512
let rec take count = function first :: rest when count > 0 -> first :: take (count - 1) rest | _ -> []

let[@export] handle (n : int) (request : string) =
  let first = n / 100 in
  if n mod 100 = 0 then Hashtbl.remove sessions (first - 1);
  let id = first + n * 7919 mod 500 in
  let session =
    match Hashtbl.find_opt sessions id with
    | Some old -> { old with visits = old.visits + 1; latest = request :: take 3 old.latest }
    | None -> { user = "user" ^ string_of_int id; visits = 1; latest = [ request ] }
  in
  Hashtbl.replace sessions id session;
  session.visits + String.length session.user + List.length session.latest
