type token = Int of int32 | Name of string | Let | In | Symbol of char | Eof

let tokens text =
  let n = String.length text in
  let rec span ok i = if i < n && ok text.[i] then span ok (i + 1) else i in
  let rec from column () : token Syntax.located Seq.node =
    let emit it stop = Seq.Cons ({ Syntax.it; column }, from stop) in
    let word ok make = let stop = span ok column in emit (make (String.sub text column (stop - column))) stop in
    if column >= n then emit Eof n
    else match text.[column] with
      | ' ' -> from (column + 1) ()
      | '0' .. '9' -> word (fun c -> '0' <= c && c <= '9') (fun s ->
        try Int (Int32.of_string s) with Failure _ -> Diagnostic.fail ~column "%s needs more than %d bits" s 32)
      | 'a' .. 'z' -> word (fun c -> 'a' <= c && c <= 'z') (function "let" -> Let | "in" -> In | s -> Name s)
      | c -> emit (Symbol c) (column + 1)
  in
  from 0
