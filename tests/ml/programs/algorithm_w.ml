(* Hindley-Milner inference with substitutions. Terms, types and schemes share field and constructor names. *)
module Term = struct
  type t = Var of string | Int of int | Fun of string * t | App of t * t | Let of string * t * t | Pair of t * t
end

module Type = struct
  type t = Var of int | Int | Fun of t * t | Pair of t * t

  module Vars = Set.Make (Int)

  let rec free = function
    | Var v -> Vars.singleton v
    | Int -> Vars.empty
    | Fun (a, b) | Pair (a, b) -> Vars.union (free a) (free b)

  let pp ppf t =
    let names = List.mapi (fun i v -> (v, Char.chr (97 + i))) (Vars.elements (free t)) in
    let rec go level ppf t =
      let paren own (fmt : _ format) = if level > own then "(" ^^ fmt ^^ ")" else fmt in
      match t with
      | Var v -> Format.fprintf ppf "'%c" (List.assoc v names)
      | Int -> Format.pp_print_string ppf "int"
      | Fun (a, b) -> Format.fprintf ppf (paren 0 "%a ->@ %a") (go 1) a (go 0) b
      | Pair (a, b) -> Format.fprintf ppf (paren 1 "%a *@ %a") (go 2) a (go 2) b
    in
    Format.fprintf ppf "@[<hov 2>%a@]" (go 0) t
end

module Subst = struct
  include Map.Make (Int)

  let rec apply s : Type.t -> Type.t = function
    | Var v as t -> Option.fold (find_opt v s) ~none:t ~some:(apply s)
    | Int -> Int
    | Fun (a, b) -> Fun (apply s a, apply s b)
    | Pair (a, b) -> Pair (apply s a, apply s b)
end

module Supply () : sig val fresh : unit -> Type.t end = struct
  let last = ref 0
  let fresh () = incr last; Type.Var !last
end

type scheme = { bound : Type.Vars.t; body : Type.t }

let ( let* ) = Result.bind

let rec unify s a b =
  match Subst.(apply s a, apply s b) with
  | a, b when a = b -> Ok s
  | Var v, t | t, Var v -> if Type.(Vars.mem v (free t)) then Error (`Occurs t) else Ok (Subst.add v t s)
  | Fun (a, b), Fun (c, d) | Pair (a, b), Pair (c, d) -> let* s = unify s a c in unify s b d
  | a, b -> Error (`Clash (a, b))

let infer term =
  let module S = Supply () in
  let module V = Type.Vars in
  let rec go env s (term : Term.t) : (_ * Type.t, _) result =
    match term with
    | Int _ -> Ok (s, Int)
    | Var x ->
      let* { bound; body } = Option.to_result ~none:(`Unbound x) (List.assoc_opt x env) in
      Ok (s, Subst.apply (V.fold (fun v -> Subst.add v (S.fresh ())) bound Subst.empty) body)
    | Fun (x, e) ->
      let a = S.fresh () in
      let* s, b = go ((x, { bound = V.empty; body = a }) :: env) s e in
      Ok (s, Type.Fun (a, b))
    | Pair (a, b) -> let* s, a = go env s a in let* s, b = go env s b in Ok (s, Type.Pair (a, b))
    | App (f, a) ->
      let* s, f = go env s f in
      let* s, a = go env s a in
      let r = S.fresh () in
      let* s = unify s f (Fun (a, r)) in
      Ok (s, r)
    | Let (x, e, rest) ->
      let* s, t = go env s e in
      let free t = Type.free (Subst.apply s t) in
      let bound = List.fold_left (fun vs (_, k) -> V.diff vs (V.diff (free k.body) k.bound)) (free t) env in
      go ((x, { bound; body = Subst.apply s t }) :: env) s rest
  in
  Result.map (fun (s, t) -> Subst.apply s t) (go [] Subst.empty term)

let () =
  let f, g, x = Term.(Var "f", Var "g", Var "x") in
  let both = Term.Pair (App (f, Int 1), App (f, f)) in
  Term.[ Fun ("f", Fun ("g", Fun ("x", App (f, App (g, x))))); Let ("f", Fun ("x", x), both); Fun ("f", both);
         Fun ("x", App (x, x)); Fun ("x", g) ]
  |> List.iter (fun term ->
    match infer term with
    | Ok t -> Format.printf "- : %a@." Type.pp t
    | Error (`Unbound x) -> Format.printf "unbound %s@." x
    | Error (`Occurs t) -> Format.printf "cyclic type %a@." Type.pp t
    | Error (`Clash (a, b)) -> Format.printf "%a is not %a@." Type.pp a Type.pp b)
