(* Fresh data raised through several scopes, read after the handler has allocated. *)
type report = { where : string list; code : int }

exception Items of int list
exception Message of string
exception Resume of (int -> string)
exception Report of report
exception Two of string * float
exception Wrapped of string * exn
exception Cell of int ref

let rec descend depth action =
  let scratch = List.init 10 (fun i -> i + depth) in
  if depth = 0 then action scratch else List.length scratch + descend (depth - 1) action

let churn () = ignore (List.init 100 (fun i -> string_of_int i ^ "?"))

let rec describe = function
  | Items l -> "items " ^ String.concat "," (List.map string_of_int l)
  | Message m | Failure m -> "message " ^ m
  | Resume f -> "resume " ^ f 3
  | Report { where; code } -> Printf.sprintf "report %d at %s" code (String.concat "/" where)
  | Two (s, x) -> Printf.sprintf "two %s %.1f" s x
  | Wrapped (layer, inner) -> layer ^ "(" ^ describe inner ^ ")"
  | Cell r -> incr r; "cell " ^ string_of_int !r
  | Not_found -> "not found"
  | _ -> "something else"

let attempt action =
  try print_endline (string_of_int (descend 5 action))
  with e -> churn (); print_endline (describe e)

let wrapping layer f x = try f x with e -> raise (Wrapped (layer, e))

let protect finally f =
  match f () with
  | v -> finally (); v
  | exception e -> finally (); raise e

let () =
  attempt List.length;
  attempt (fun l -> raise (Items (List.rev l)));
  attempt (fun l -> raise (Items l));
  attempt (fun l -> raise (Message (string_of_int (List.nth l 4) ^ " is wrong")));
  attempt (fun l -> raise (Resume (fun i -> string_of_int (List.nth l i))));
  attempt (fun l -> raise (Report { where = List.map string_of_int (List.tl l); code = 2 }));
  attempt (fun l -> raise (Two (String.make 2 '#', float (List.length l))));
  attempt (fun l -> raise (Cell (ref (List.hd l))));
  attempt (wrapping "outer" (wrapping "inner" (List.find (fun x -> x > 99))));
  attempt (fun _ -> protect (fun () -> print_string "cleanup ") (fun () -> failwith "boom"));
  attempt (fun _ -> raise Exit);
  let saved = List.map (fun n -> try raise (Items [ n; n ]) with e -> e) [ 1; 2 ] in
  churn ();
  List.iter (fun e -> attempt (fun _ -> raise e)) saved
