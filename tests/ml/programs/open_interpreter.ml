(* An interpreter built from independent language fragments, after Garrigue's "Code reuse through polymorphic
   variants". *)
module Env = Map.Make (String)

type value = [ `Int of int | `Bool of bool | `Closure of value -> value ]

exception Stuck of string

let stuck fmt = Printf.ksprintf (fun s -> raise (Stuck s)) fmt
let show : [< value ] -> string =
  function `Int n -> string_of_int n | `Bool b -> string_of_bool b | `Closure _ -> "<fun>"

module Arith = struct
  type 'e t = [ `Int of int | `Add of 'e * 'e | `Mul of 'e * 'e ]
  let int = function `Int n -> n | v -> stuck "%s is not a number" (show v)

  let eval ~self env : 'e t -> value = function
    | `Int _ as n -> n
    | `Add (a, b) -> let a = int (self env a) in `Int (a + int (self env b))
    | `Mul (a, b) -> let a = int (self env a) in `Int (a * int (self env b))

  let map f : _ t -> [> _ t ] = function
    | `Int _ as n -> n | `Add (a, b) -> `Add (f a, f b) | `Mul (a, b) -> `Mul (f a, f b)
end

module Logic = struct
  type 'e t = [ `Bool of bool | `Zero of 'e | `If of 'e * 'e * 'e ]

  let eval ~self env : 'e t -> value = function
    | `Bool _ as b -> b
    | `Zero e -> `Bool (Arith.int (self env e) = 0)
    | `If (c, a, b) -> (
      match self env c with `Bool c -> self env (if c then a else b) | v -> stuck "%s is not a truth" (show v))
end

module Lambda = struct
  type 'e t = [ `Var of string | `Fun of string * 'e | `App of 'e * 'e | `Fix of string * string * 'e ]

  let eval ~self env : 'e t -> value = function
    | `Var x -> (try Env.find x env with Not_found -> stuck "%s is unbound" x)
    | `Fun (x, body) -> `Closure (fun v -> self (Env.add x v env) body)
    | `Fix (f, x, body) ->
      let rec call v = self Env.(env |> add f (`Closure call) |> add x v) body in
      `Closure call
    | `App (f, a) -> (match self env f with `Closure f -> f (self env a) | v -> stuck "cannot call %s" (show v))
end

type sums = sums Arith.t
type full = [ full Arith.t | full Logic.t | full Lambda.t ]

let rec eval_sums env (e : sums) = Arith.eval ~self:eval_sums env e

let rec eval env : full -> value = function
  | #Arith.t as e -> Arith.eval env e ~self:eval
  | #Logic.t as e -> Logic.eval env e ~self:eval
  | #Lambda.t as e -> Lambda.eval env e ~self:eval

let rec simplify : full -> full = function
  | #Arith.t as e -> (
    match Arith.map simplify e with
    | `Add (`Int 0, e) | `Add (e, `Int 0) | `Mul (`Int 1, e) -> e
    | `Mul (`Int a, `Int b) -> `Int (a * b)
    | e -> e)
  | e -> e

let rec size = function `Add (a, b) | `Mul (a, b) -> 1 + size a + size b | _ -> 1

let () =
  let small : sums = `Add (`Int 0, `Mul (`Int 2, `Int 3)) in
  print_endline (show (eval_sums Env.empty small));
  let n = `Var "n" in
  let fact = `Fix ("f", "n", `If (`Zero n, `Int 1, `Mul (n, `App (`Var "f", `Add (n, `Int (-1)))))) in
  List.iter (fun e ->
    let result = try show (eval Env.empty (simplify e)) with Stuck why -> "stuck: " ^ why in
    Printf.printf "%d -> %d nodes: %s\n" (size e) (size (simplify e)) result)
    [ (small :> full); `App (fact, (small : sums :> full)); fact; `Mul (`Int 1, n); `App (`Int 1, n); `Zero fact ]
