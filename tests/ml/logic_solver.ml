(* Propositional logic: normal forms, and a solver that backtracks by exception. *)
type formula = Atom of string | Not of formula | And of formula * formula | Or of formula * formula
type literal = bool * string
type clause = literal list

exception Conflict

let ( &&& ) a b = And (a, b)
let ( ||| ) a b = Or (a, b)
let ( => ) a b = Not a ||| b

let rec clauses : formula -> clause list = function
  | Atom p -> [ [ (true, p) ] ]
  | Not (Atom p) -> [ [ (false, p) ] ]
  | Not (Not f) -> clauses f
  | Not (And (a, b)) -> clauses (Not a ||| Not b)
  | Not (Or (a, b)) -> clauses (Not a &&& Not b)
  | And (a, b) -> clauses a @ clauses b
  | Or (a, b) ->
    let right = clauses b in
    List.concat_map (fun c -> List.map (fun d -> List.sort_uniq compare (c @ d)) right) (clauses a)

let assume ((sign, p) as literal) =
  List.filter_map (fun clause ->
      if List.mem literal clause then None
      else match List.filter (( <> ) (not sign, p)) clause with [] -> raise Conflict | rest -> Some rest)

let rec search model problem =
  match List.stable_sort (fun a b -> compare (List.length a) (List.length b)) problem with
  | [] -> model
  | [] :: _ -> raise Conflict
  | [ forced ] :: _ -> choose forced model problem
  | ((sign, p) :: _) :: _ -> ( try choose (sign, p) model problem with Conflict -> choose (not sign, p) model problem)

and choose literal model problem = search (literal :: model) (assume literal problem)

let report name f =
  match search [] (clauses (Not f)) with
  | exception Conflict -> Printf.printf "%s is valid\n" name
  | model ->
    let show (sign, p) = if sign then p else "~" ^ p in
    Printf.printf "%s fails when %s\n" name (String.concat " " (List.rev_map show model))

let () =
  let p, q, r = (Atom "p", Atom "q", Atom "r") in
  report "peirce" (((p => q) => p) => p);
  report "syllogism" (((p => q) &&& (q => r)) => (p => r));
  report "converse" ((p => q) => (q => p));
  report "distribution" ((p ||| q &&& r) => (p &&& q))
