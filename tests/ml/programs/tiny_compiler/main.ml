(* Compiles expressions to three-address code, folding constants in 32 bits. *)
type op = Syntax.op = Add | Sub | Mul | Less
type operand = [ `Const of int32 | `Reg of int ]

let show : operand -> string = function `Const n -> Printf.sprintf "#%ld" n | `Reg r -> Printf.sprintf "r%d" r
let name = function Add -> "add" | Sub -> "sub" | Mul -> "mul" | Less -> "slt"
let fold = Int32.(function Add -> add | Sub -> sub | Mul -> mul | Less -> fun a b -> if compare a b < 0 then 1l else 0l)

let compile e =
  let last = ref 0 in
  let rec go env ({ it; column } : Syntax.expr) =
    match it with
    | Int n -> `Const n
    | Var x -> (try List.assoc x env with Not_found -> Diagnostic.fail ~column "%S is not defined" x)
    | Let l -> go ((l.name, go env l.value) :: env) l.body
    | Op (op, a, b) -> (
      let a = go env a in
      match (op, a, go env b) with
      | _, `Const a, `Const b -> `Const (fold op a b)
      | (Add | Sub), x, `Const 0l | Mul, x, `Const 1l -> x
      | _, _, b -> incr last; Printf.printf "  %s r%d, %s, %s\n" (name op) !last (show a) (show b); `Reg !last)
  in
  Printf.printf "  ret %s\n" (show (go [ ("arg", `Reg 0) ] e))

let () =
  [ "let k = 65536 * 32768 in arg * (2 - 1) + k"; "let y = arg * arg in y - 3 * y < 7";
    "1 + z"; "(1 + 2"; "4294967296" ]
  |> List.iter (fun text ->
    print_endline text;
    try compile (Parser.parse text) with Diagnostic.Error (column, why) -> Printf.printf "%*s^ %s\n" column "" why)
