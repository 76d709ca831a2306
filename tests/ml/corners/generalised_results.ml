(* What OCaml makes polymorphic although it is not a plain value. *)
type 'a stream = 'a cell Lazy.t
and 'a cell = Nil | Cons of 'a * 'a stream

let empty = lazy Nil
let is_empty (lazy cell) = cell = Nil
let () = Printf.printf "%b %b\n" (is_empty (empty : int stream)) (is_empty (empty : string stream))

let failing message = print_endline "made once"; fun position -> Error (position, message)
let never = failing "no"
let show to_text = function Ok x -> to_text x | Error (at, message) -> Printf.sprintf "%s at %d" message (at + 0)
let () = print_endline (show string_of_int (never 1)); print_endline (show Fun.id (never 2))

module Names = Map.Make (String)

let nobody = Names.remove "x" Names.empty
let () = Printf.printf "%d %s\n" (Names.find "a" (Names.add "a" 1 nobody)) (Names.find "b" (Names.add "b" "two" nobody))

type 'a shape = Dot | Line of int | Marked of 'a

let map f = function (Dot | Line _) as plain -> plain | Marked x -> Marked (f x)
let () = List.iter (fun it -> match map string_of_int it with Marked s -> print_endline s | Line n -> print_int n | Dot -> ()) [ Dot; Line 4; Marked 5 ]

let widen : ('a, [ `Msg of string ]) result -> ('a, [> `Msg of string ]) result = function
  | Ok _ as r -> r
  | Error (`Msg _) as r -> r

let () = match widen (Error (`Msg "m")) with Ok () -> () | Error (`Msg m) -> print_string m | Error `Other -> ()

type 'unit length = { metres : int }

let convert (type a b) ({ metres = _ } as length : a length) : b length = length
let () = print_int (convert ({ metres = 7 } : int length) : string length).metres

let both () =
  let twice : 'a. ('a -> 'a) -> 'a -> 'a = fun f x -> f (f x) in
  twice (( ^ ) "a") (string_of_int (twice succ 0))

let rec times : 'a. int -> (unit -> 'a) -> 'a list = fun n make -> if n = 0 then [] else make () :: times (n - 1) make
and words () = String.concat "" (times 2 both)
and total () = List.fold_left ( + ) 0 (times 2 (fun () -> String.length (words ())))

let () = print_int (total ())
