(* Wadler's prettier printer, with lazy alternatives, laying out a small C-like language. *)
module Doc : sig
  type t
  val empty : t
  val text : string -> t
  val textf : ('a, unit, string, t) format4 -> 'a
  val line : ?flat:string -> unit -> t
  val nest : ?by:int -> t -> t
  val group : t -> t
  val render : ?width:int -> t -> string
  module Infix : sig
    val ( ^^ ) : t -> t -> t
    val ( ^/^ ) : t -> t -> t
  end
end = struct
  type t = Nil | Text of string | Line of string | Cat of t * t | Nest of int * t | Group of t
  type out = Done | Text of string * out Lazy.t | Line of int * out Lazy.t

  let empty = Nil
  let text s : t = Text s
  let textf fmt = Printf.ksprintf text fmt
  let line ?(flat = " ") () : t = Line flat
  let nest ?(by = 2) d = Nest (by, d)
  let group d = Group d

  module Infix = struct
    let ( ^^ ) a b = Cat (a, b)
    let ( ^/^ ) a b = a ^^ line () ^^ b
  end

  let rec fits room = function
    | _ when room < 0 -> false
    | Done | Line _ -> true
    | Text (s, lazy rest) -> fits (room - String.length s) rest

  let render ?(width = 80) doc =
    let rec best column : (int * [ `Flat | `Break ] * t) list -> out = function
      | [] -> Done
      | (_, _, Nil) :: z -> best column z
      | (i, m, Cat (a, b)) :: z -> best column ((i, m, a) :: (i, m, b) :: z)
      | (i, m, Nest (j, a)) :: z -> best column ((i + j, m, a) :: z)
      | ((_, _, Text s) | (_, `Flat, Line s)) :: z -> Text (s, lazy (best (column + String.length s) z))
      | (i, `Break, Line _) :: z -> Line (i, lazy (best i z))
      | (i, `Flat, Group a) :: z -> best column ((i, `Flat, a) :: z)
      | (i, `Break, Group a) :: z ->
        let flat = best column ((i, `Flat, a) :: z) in
        if fits (width - column) flat then flat else best column ((i, `Break, a) :: z)
    in
    let rec layout = function
      | Done -> []
      | Text (s, lazy rest) -> s :: layout rest
      | Line (i, lazy rest) -> "\n" :: String.make i ' ' :: layout rest
    in
    String.concat "" (layout (best 0 [ (0, `Break, doc) ]))
end

type expr = Int of int | Var of string | Call of string * expr list
type stmt = Set of string * expr | While of { test : expr; body : stmt list }

open Doc
open! Infix

let rec join ~sep f = function [] -> empty | [ x ] -> f x | x :: xs -> f x ^^ sep ^/^ join ~sep f xs

let bracket ?by ?flat left right body =
  group (text left ^^ nest ?by (line ?flat () ^^ body) ^^ line ?flat () ^^ text right)

let rec expr = function
  | Int n -> textf "%d" n
  | Var x -> text x
  | Call (f, args) -> bracket ~flat:"" (f ^ "(") ")" (join expr args ~sep:(text ","))

let rec stmt = function
  | Set (x, e) -> group (textf "%s =" x ^^ nest (line () ^^ expr e ^^ text ";"))
  | While { test; body } -> text "while " ^^ expr test ^^ bracket " {" "}" ~by:4 (join ~sep:empty stmt body)

let () =
  let step = Set ("total", Call ("add", [ Var "total"; Call ("weight", [ Var "index"; Int 1024 ]) ])) in
  let program = While { test = Call ("less", [ Var "index"; Int 10 ]); body = [ step; Set ("index", Int 0) ] } in
  List.iter (fun width -> print_endline (render ?width (stmt program))) [ Some 100; None; Some 40; Some 20 ]
