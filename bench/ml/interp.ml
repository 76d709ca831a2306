(* An interpreter that turns a small imperative language into closures, then runs them. *)

type operator = Add | Sub | Mul | Div | Mod | Less | Equal
type expr = Const of int | Var of string | Binary of operator * expr * expr

type statement =
  | Assign of string * expr
  | If of expr * statement * statement
  | While of expr * statement
  | Block of statement list

let rec slot name = function
  | [] -> failwith ("unknown variable " ^ name)
  | first :: rest -> if first = name then 0 else 1 + slot name rest

let rec compile_expr names = function
  | Const n -> fun _ -> n
  | Var name ->
    let i = slot name names in
    fun env -> env.(i)
  | Binary (operator, a, b) -> (
    let a = compile_expr names a and b = compile_expr names b in
    match operator with
    | Add -> fun env -> a env + b env
    | Sub -> fun env -> a env - b env
    | Mul -> fun env -> a env * b env
    | Div -> fun env -> a env / b env
    | Mod -> fun env -> a env mod b env
    | Less -> fun env -> if a env < b env then 1 else 0
    | Equal -> fun env -> if a env = b env then 1 else 0)

let rec compile names = function
  | Assign (name, e) ->
    let i = slot name names and e = compile_expr names e in
    fun env -> env.(i) <- e env
  | If (test, yes, no) ->
    let test = compile_expr names test and yes = compile names yes and no = compile names no in
    fun env -> if test env <> 0 then yes env else no env
  | While (test, body) ->
    let test = compile_expr names test and body = compile names body in
    fun env ->
      while test env <> 0 do
        body env
      done
  | Block [] -> fun _ -> ()
  | Block [ only ] -> compile names only
  | Block (first :: rest) ->
    let first = compile names first and rest = compile names (Block rest) in
    fun env ->
      first env;
      rest env

let increment name = Assign (name, Binary (Add, Var name, Const 1))

(* Adds up the lengths of the Collatz sequences that start below [limit]. *)
let collatz limit =
  let halve = Assign ("n", Binary (Div, Var "n", Const 2)) in
  let triple = Assign ("n", Binary (Add, Binary (Mul, Const 3, Var "n"), Const 1)) in
  let step = If (Binary (Equal, Binary (Mod, Var "n", Const 2), Const 0), halve, triple) in
  While
    ( Binary (Less, Var "start", Const limit),
      Block
        [ Assign ("n", Var "start");
          While (Binary (Less, Const 1, Var "n"), Block [ step; increment "steps" ]);
          increment "start" ] )

let () =
  let names = [ "start"; "n"; "steps" ] in
  let env = Array.make (List.length names) 0 in
  compile names (collatz 40000) env;
  print_int env.(slot "steps" names);
  print_newline ()
