(* Refuses most requests by an exception, whose payload lives in `heap`. *)
exception Refused of string * string list

let check n parts =
  if n mod 4 = 0 then failwith ("request " ^ string_of_int n ^ " is too early");
  if n mod 4 = 1 then raise (Refused ("no such page", parts));
  List.assoc (List.nth parts 1) [ ("shop", 1); ("news", 2) ]

let[@export] handle (n : int) (request : string) =
  try check n (String.split_on_char '/' request) with
  | Failure message -> String.length message
  | Refused (reason, parts) -> String.length reason + List.length parts
  | Not_found -> 0
