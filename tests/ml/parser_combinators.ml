(* A parser-combinator library, and a calculator and a settings reader built with it. *)
type 'a parser = Parser of (char list -> ('a * char list) option)

let run (Parser p) input = p input
let return x = Parser (fun input -> Some (x, input))
let fail = Parser (fun _ -> None)

let ( >>= ) p f =
  Parser (fun input -> match run p input with None -> None | Some (x, rest) -> run (f x) rest)

let ( <|> ) p q = Parser (fun input -> match run p input with None -> run q input | ok -> ok)
let ( <$> ) f p = p >>= fun x -> return (f x)
let ( <*> ) pf px = pf >>= fun f -> f <$> px
let ( <* ) p q = p >>= fun x -> q >>= fun _ -> return x
let ( *> ) p q = p >>= fun _ -> q
let delay f = Parser (fun input -> run (f ()) input)
let any = Parser (function [] -> None | c :: rest -> Some (c, rest))
let satisfy test = any >>= fun c -> if test c then return c else fail
let char c = satisfy (( = ) c)
let rec many p = many1 p <|> return []
and many1 p = p >>= fun x -> many p >>= fun xs -> return (x :: xs)

let sep_by sep p = (p >>= fun x -> (fun xs -> x :: xs) <$> many (sep *> p)) <|> return []
let token p = p <* many (char ' ')
let symbol c = token (char c)
let explode s = List.init (String.length s) (String.get s)
let implode cs = String.concat "" (List.map (String.make 1) cs)
let number = token ((fun ds -> int_of_string (implode ds)) <$> many1 (satisfy (fun c -> '0' <= c && c <= '9')))
let word = token (implode <$> many1 (satisfy (function 'a' .. 'z' | '_' -> true | _ -> false)))

let chain_left operand operator =
  let rec rest acc = (operator >>= fun f -> operand >>= fun y -> rest (f acc y)) <|> return acc in
  operand >>= rest

let rec sum () = chain_left (product ()) ((symbol '+' *> return ( + )) <|> (symbol '-' *> return ( - )))
and product () = chain_left (atom ()) ((symbol '*' *> return ( * )) <|> (symbol '/' *> return ( / )))
and atom () = number <|> (symbol '(' *> delay sum <* symbol ')') <|> (( ~- ) <$> (symbol '-' *> delay atom))

let parse p text = match run p (explode text) with Some (x, []) -> Some x | _ -> None

let setting = (fun key values -> (key, values)) <$> (word <* symbol '=') <*> sep_by (symbol ',') (sum ())

let () =
  [ "1 + 2 * 3"; "(1 + 2) * -3"; "100 / 7 / 2 - 1 - 1"; "2 +"; "((((42))))" ]
  |> List.iter (fun text ->
         match parse (sum ()) text with
         | Some n -> Printf.printf "%s = %d\n" text n
         | None -> Printf.printf "%s: no parse\n" text);
  match parse (sep_by (symbol ';') setting) "size = 2*40, 25; empty = ; max_depth = 3" with
  | None -> print_endline "bad settings"
  | Some settings ->
    List.iter (fun (k, vs) -> print_endline (k ^ ": " ^ String.concat "/" (List.map string_of_int vs))) settings
