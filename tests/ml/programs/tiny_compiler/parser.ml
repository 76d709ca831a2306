open Syntax
module L = Lexer

let operators = [ ('<', (Less, 1)); ('+', (Add, 2)); ('-', (Sub, 2)); ('*', (Mul, 3)) ]
let next tokens = match tokens () with Seq.Cons (t, rest) -> (t, rest) | Nil -> assert false

let expect (wanted : L.token) ~what tokens =
  let { it; column }, rest = next tokens in
  if it = wanted then rest else Diagnostic.fail "expected %s" what ~column

let rec expr ?(above = 0) tokens =
  let rec more (left, tokens) =
    match next tokens with
    | { it = L.Symbol c; column }, rest when List.mem_assoc c operators && snd (List.assoc c operators) > above ->
      let op, above = List.assoc c operators in
      let right, rest = expr ~above rest in
      more ({ it = Op (op, left, right); column }, rest)
    | _ -> (left, tokens)
  in
  more (atom tokens)

and atom tokens =
  let ({ column; _ } as token), rest = next tokens in
  match (token.it, lazy (next rest)) with
  | Int n, _ -> ({ token with it = Int n }, rest)
  | Name x, _ -> ({ token with it = Var x }, rest)
  | Symbol '(', _ -> let e, rest = expr rest in (e, expect (Symbol ')') rest ~what:"a bracket")
  | Let, lazy ({ it = Name name; _ }, rest) ->
    let value, rest = expr (expect ~what:"=" (Symbol '=') rest) in
    let body, rest = expr (expect ~what:"in" In rest) in
    ({ it = Let { name; value; body }; column }, rest)
  | _ -> Diagnostic.fail ~column "expected an expression"

let parse text =
  let e, rest = expr (L.tokens text) in
  ignore (expect Eof rest ~what:"the end" : _ Seq.t);
  e
