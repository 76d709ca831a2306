(* Hindley-Milner inference for a small language, by unification on mutable links. *)
type ty = Int | Arrow of ty * ty | Pair of ty * ty | Var of var ref | Generic of int
and var = Free of int * int | Link of ty

type expr =
  | Num of int
  | Id of string
  | Fun of string * expr
  | App of expr * expr
  | Let of string * expr * expr
  | Tuple of expr * expr

exception Clash of ty * ty
exception Unbound of string

let fresh =
  let next = ref 0 in
  fun level -> incr next; Var (ref (Free (!next, level)))

let rec resolve = function Var { contents = Link t } -> resolve t | t -> t

let rec adjust cell level t =
  match resolve t with
  | Var other when other == cell -> failwith "occurs check"
  | Var ({ contents = Free (id, l) } as other) -> other := Free (id, min l level)
  | Arrow (a, b) | Pair (a, b) -> adjust cell level a; adjust cell level b
  | _ -> ()

let rec unify a b =
  match (resolve a, resolve b) with
  | Int, Int -> ()
  | Var x, Var y when x == y -> ()
  | Var ({ contents = Free (_, level) } as cell), t | t, Var ({ contents = Free (_, level) } as cell) ->
    adjust cell level t;
    cell := Link t
  | Arrow (a, b), Arrow (c, d) | Pair (a, b), Pair (c, d) -> unify a c; unify b d
  | a, b -> raise (Clash (a, b))

let rec map_leaves f t =
  match resolve t with
  | Arrow (a, b) -> let a = map_leaves f a in Arrow (a, map_leaves f b)
  | Pair (a, b) -> let a = map_leaves f a in Pair (a, map_leaves f b)
  | leaf -> f leaf

let generalise level = map_leaves (function Var { contents = Free (id, l) } when l > level -> Generic id | t -> t)

let instantiate level scheme =
  let copies = Hashtbl.create 4 in
  scheme
  |> map_leaves (function
       | Generic id ->
         if not (Hashtbl.mem copies id) then Hashtbl.add copies id (fresh level);
         Hashtbl.find copies id
       | t -> t)

let rec infer env level = function
  | Num _ -> Int
  | Id x -> instantiate level (try List.assoc x env with Not_found -> raise (Unbound x))
  | Fun (x, body) -> let a = fresh level in Arrow (a, infer ((x, a) :: env) level body)
  | Tuple (a, b) -> let a = infer env level a in Pair (a, infer env level b)
  | Let (x, e, body) -> infer ((x, generalise level (infer env (level + 1) e)) :: env) level body
  | App (f, arg) ->
    let f = infer env level f in
    let arg = infer env level arg in
    let result = fresh level in
    unify f (Arrow (arg, result));
    result

let show t =
  let names = ref [] in
  let rec go t =
    match resolve t with
    | Int -> "int"
    | Arrow (a, b) -> infix a " -> " b
    | Pair (a, b) -> infix a " * " b
    | Generic id | Var { contents = Free (id, _) } ->
      if not (List.mem_assoc id !names) then names := (id, Char.chr (97 + List.length !names)) :: !names;
      Printf.sprintf "'%c" (List.assoc id !names)
    | Var _ -> assert false
  and infix a op b = let left = go a in "(" ^ left ^ op ^ go b ^ ")" in
  go t

let () =
  let poly = Tuple (App (Id "i", Num 1), App (Id "i", Id "i")) in
  [ Fun ("f", Fun ("g", Fun ("x", App (Id "f", App (Id "g", Id "x")))));
    Let ("i", Fun ("x", Id "x"), poly); Fun ("i", poly); Fun ("x", App (Id "x", Id "x")); Id "ghost" ]
  |> List.iter (fun e ->
         print_endline
           (match infer [] 0 e with
            | t -> show t
            | exception Clash (a, b) -> "cannot unify " ^ show (Pair (a, b))
            | exception Unbound x -> "unbound " ^ x
            | exception Failure m -> m))
