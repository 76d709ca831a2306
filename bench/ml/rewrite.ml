(* Term rewriting: matching that fails by exception, association lists and short-lived terms. *)

type term = Var of int | App of string * term list

exception Mismatch

let rec matching subst pattern term =
  match (pattern, term) with
  | Var v, _ -> (v, term) :: subst
  | App (f, patterns), App (g, terms) when f = g -> List.fold_left2 matching subst patterns terms
  | _ -> raise Mismatch

let rec substitute subst = function
  | Var v -> List.assoc v subst
  | App (f, args) -> App (f, List.map (substitute subst) args)

let rec rewrite_root rules term =
  match rules with
  | [] -> raise Not_found
  | (left, right) :: rest -> (
    try substitute (matching [] left term) right with Mismatch -> rewrite_root rest term)

let rec normalize rules = function
  | Var _ as v -> v
  | App (f, args) -> (
    let term = App (f, List.map (normalize rules) args) in
    match rewrite_root rules term with
    | next -> normalize rules next
    | exception Not_found -> term)

let zero = App ("zero", [])
let next a = App ("succ", [ a ])
let plus a b = App ("plus", [ a; b ])
let times a b = App ("times", [ a; b ])
let fact a = App ("fact", [ a ])

let rules =
  let x = Var 0 and y = Var 1 in
  [ (plus zero y, y);
    (plus (next x) y, next (plus x y));
    (times zero y, zero);
    (times (next x) y, plus y (times x y));
    (fact zero, next zero);
    (fact (next x), times (next x) (fact x)) ]

let rec numeral n = if n = 0 then zero else next (numeral (n - 1))

let rec size = function
  | Var _ -> 1
  | App (_, args) -> List.fold_left (fun total t -> total + size t) 1 args

let () =
  let sum = ref 0 in
  for round = 1 to 2500 do
    let term = plus (fact (numeral (2 + (round mod 3)))) (times (numeral (round mod 5)) (numeral 4)) in
    sum := !sum + size (normalize rules term)
  done;
  print_int !sum;
  print_newline ()
