(* A document printer that fits groups to a width, over mutually recursive syntax. *)
type doc = Nil | Text of string | Line | Cat of doc * doc | Nest of int * doc | Group of doc

type expr = Name of string | Call of string * expr list | Lambda of block
and statement = Do of expr | Bind of binding | When of expr * block
and binding = { target : string; source : expr }
and block = statement list

let ( ^^ ) a b = Cat (a, b)

let rec fits room = function
  | _ when room < 0 -> false
  | [] -> true
  | Nil :: rest -> fits room rest
  | Text s :: rest -> fits (room - String.length s) rest
  | Line :: rest -> fits (room - 1) rest
  | Cat (a, b) :: rest -> fits room (a :: b :: rest)
  | (Nest (_, d) | Group d) :: rest -> fits room (d :: rest)

let render width doc =
  let out = Buffer.create 80 in
  let rec go column = function
    | [] -> Buffer.contents out
    | (indent, flat, d) :: rest -> (
      match d with
      | Nil -> go column rest
      | Text s -> Buffer.add_string out s; go (column + String.length s) rest
      | Line when flat -> Buffer.add_char out ' '; go (column + 1) rest
      | Line -> Buffer.add_string out ("\n" ^ String.make indent ' '); go indent rest
      | Cat (a, b) -> go column ((indent, flat, a) :: (indent, flat, b) :: rest)
      | Nest (n, d) -> go column ((indent + n, flat, d) :: rest)
      | Group d -> go column ((indent, fits (width - column) [ d ], d) :: rest))
  in
  go 0 [ (0, false, doc) ]

let rec separated sep f = function [] -> Nil | [ x ] -> f x | x :: rest -> f x ^^ Text sep ^^ Line ^^ separated sep f rest
let bracket left d right = Group (Text left ^^ Nest (2, Line ^^ d) ^^ Line ^^ Text right)

let rec expr = function
  | Name n -> Text n
  | Call (f, args) -> bracket (f ^ "(") (separated "," expr args) ")"
  | Lambda b -> Text "fn " ^^ block b

and statement = function
  | Do e -> expr e
  | Bind { target; source } -> Text (target ^ " = ") ^^ expr source
  | When (test, b) -> Text "when " ^^ expr test ^^ Text " " ^^ block b

and block b = bracket "{" (separated ";" statement b) "}"

let () =
  let log = Do (Call ("log", [ Name "item"; Name "level" ])) in
  let program =
    [ Bind { target = "each"; source = Lambda [ When (Name "verbose", [ log ]); log ] };
      Do (Call ("apply", [ Name "each"; Call ("range", [ Name "low"; Name "high" ]) ])) ] in
  List.iter (fun width -> print_endline (render width (block program))) [ 120; 50; 20 ]
