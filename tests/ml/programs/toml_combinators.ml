(* Parser combinators with binding operators, and a reader for part of TOML. *)
module type PARSER = sig
  type +'a t
  val return : 'a -> 'a t
  val ( let* ) : 'a t -> ('a -> 'b t) -> 'b t
  val ( <|> ) : 'a t -> 'a t -> 'a t
  val satisfy : ?name:string -> (char -> bool) -> char t
  val fix : ('a t -> 'a t) -> 'a t
  val run : 'a t -> string -> ('a, [> `Parse of int * string list ]) result
end

module Core : PARSER = struct
  module Names = Set.Make (String)
  type state = { input : string; mutable furthest : int; mutable wanted : Names.t }
  type 'a t = state -> int -> ('a * int) option

  let return x _ i = Some (x, i)
  let ( let* ) p f s i = Option.bind (p s i) (fun (x, j) -> f x s j)
  let ( <|> ) p q s i = match p s i with None -> q s i | ok -> ok

  let satisfy ?name ok s i =
    if i < String.length s.input && ok s.input.[i] then Some (s.input.[i], i + 1)
    else begin
      if i > s.furthest then (s.furthest <- i; s.wanted <- Names.empty);
      if i = s.furthest then Option.iter (fun n -> s.wanted <- Names.add n s.wanted) name;
      None
    end

  let fix f =
    let rec p = lazy (f r) and r s i = Lazy.force p s i in
    r

  let run p input =
    let s = { input; furthest = 0; wanted = Names.empty } in
    match p s 0 with
    | Some (x, i) when i = String.length input -> Ok x
    | _ -> Error (`Parse (s.furthest, Names.elements s.wanted))
end

module Extend (P : PARSER) = struct
  include P
  let ( let+ ) p f = let* x = p in return (f x)
  let ( and+ ) p q = let* x = p in let+ y = q in (x, y)
  let ( *> ) p q = let+ _ = p and+ y = q in y
  let ( <* ) p q = let+ x = p and+ _ = q in x
  let char c = satisfy ~name:(Char.escaped c) (Char.equal c)
  let many p = fix (fun more -> (let+ x = p and+ xs = more in x :: xs) <|> return [])
  let some p = let+ x = p and+ xs = many p in x :: xs
  let sep_by ~sep p = (let+ x = p and+ xs = many (sep *> p) in x :: xs) <|> return []
  let word ?name ok = let+ cs = some (satisfy ?name ok) in String.of_seq (List.to_seq cs)
end

module P = Extend (Core)

type value = [ `Int of int64 | `Text of string | `Array of value list | `Table of (string * value) list ]

let document : (string * value) list P.t =
  let open P in
  let token p = p <* many (satisfy (String.contains " \n")) in
  let sym c = token (char c) in
  let key = token (word ~name:"key" (function 'a' .. 'z' | '_' -> true | _ -> false)) in
  let pair value = let+ k = key and+ _ = sym '=' and+ v = value in (k, v) in
  let value = fix @@ fun value ->
    (let+ s = token (word ~name:"digit" (String.contains "0123456789_")) in `Int (Int64.of_string s))
    <|> (let+ s = char '"' *> word (( <> ) '"') <* sym '"' in `Text s)
    <|> (let+ vs = sym '[' *> sep_by value ~sep:(sym ',') <* sym ']' in `Array vs)
    <|> (let+ ps = sym '{' *> sep_by (pair value) ~sep:(sym ',') <* sym '}' in `Table ps) in
  let section = let+ name = sym '[' *> key <* sym ']' and+ ps = many (pair value) in (name, `Table ps) in
  many (pair value <|> section)

let rec dump path = function
  | `Int n -> Printf.printf "%s = %Ld\n" path n
  | `Text s -> Printf.printf "%s = %S\n" path s
  | `Array vs -> List.iteri (fun i -> dump (Printf.sprintf "%s[%d]" path i)) vs
  | `Table ps -> List.iter (fun (k, v) -> dump (path ^ "." ^ k) v) ps

let () =
  List.iter (fun text ->
    match P.run document text with
    | Ok pairs -> dump "" (`Table pairs)
    | Error (`Parse (at, names)) -> Printf.printf "at %d, expected one of: %s\n" at (String.concat " " names))
    [ "title = \"demo\"\n[db]\nports = [80, [4_43]]\nlimit = { bytes = 9223372036854775807 }"; "a = [1, ]"; "[x" ]
