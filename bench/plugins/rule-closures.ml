(* No state, only a list of rules. What they are given and what they make must live as long as they do. *)
let prefix text request =
  let length = String.length text in
  if String.length request >= length && String.sub request 0 length = text then Some ("under " ^ text) else None

let longer_than most request =
  if String.length request > most then Some ("length " ^ string_of_int (String.length request)) else None

let rules = [ prefix "/admin"; prefix "/shop"; longer_than 11; (fun request -> if request = "" then Some "empty" else None) ]

let[@export] handle (n : int) (request : string) =
  let reasons = List.filter_map (fun rule -> rule request) rules in
  n mod 2 + String.length (String.concat ", " reasons)
