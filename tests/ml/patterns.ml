(* Or-patterns, aliases, guards, ranges, literals and nesting. *)
type colour = Red | Green | Blue | Mix of colour * colour

let classify = function
  | 0 -> "zero"
  | -1 | 1 -> "unit"
  | (2 | 3 | 5 | 7) as p -> "prime" ^ string_of_int p
  | n when n < 0 -> "negative"
  | 1000000 -> "million"
  | _ -> "other"

let rec simplify = function
  | Mix (a, b) -> (
    match (simplify a, simplify b) with
    | Red, c | c, Red when c <> Green -> c
    | (Mix _ as m), _ | _, (Mix _ as m) -> m
    | a, b -> if a = b then a else Mix (a, b))
  | (Red | Green | Blue) as c -> c

let rec colour = function
  | Red -> "r" | Green -> "g" | Blue -> "b"
  | Mix (a, b) -> "(" ^ colour a ^ colour b ^ ")"

let command = function
  | [ "go"; ("north" | "south" as way) ] -> "walking " ^ way
  | "say" :: (_ :: _ as words) -> String.concat "_" words
  | [ "" ] | [] -> "silence"
  | [ _; _; third ] | _ :: _ :: _ :: third :: _ -> "stuck at " ^ third
  | verb :: _ -> "cannot " ^ verb

let rec squeeze = function
  | a :: (b :: _ as rest) -> if a = b then squeeze rest else a :: squeeze rest
  | short -> short

let table a b c =
  match a, b, c with
  | _, false, true -> 1
  | false, true, _ -> 2
  | _, _, false -> 3
  | _, _, true -> 4

let quadrant = function 0., 0. -> "origin" | 0., _ | _, 0. -> "axis" | -1.5, _ -> "wall" | _ -> "open"
let first, (second, _), [| third |] = (1, ("two", ()), [| 3.0 |])
let add (a, b) (c, d) = (a + c, b + d)
let unwrap (Ok v | Error v) = v

let () =
  print_endline (String.concat " " (List.map classify [ 0; -1; 5; -9; 1000000; 4 ]));
  [ Mix (Red, Blue); Mix (Green, Red); Mix (Blue, Mix (Green, Blue)); Mix (Green, Green) ]
  |> List.iter (fun c -> print_string (colour (simplify c) ^ " "));
  print_newline ();
  [ "go north"; "go up"; "say a b c"; "say"; ""; "a b c"; "a b c d e" ]
  |> List.iter (fun line -> print_endline (command (String.split_on_char ' ' line)));
  List.iter print_char (squeeze [ 'a'; 'a'; 'b'; 'c'; 'c'; 'c'; 'a' ]);
  for i = 0 to 7 do print_int (table (i land 4 > 0) (i land 2 > 0) (i land 1 > 0)) done;
  print_newline ();
  print_endline (String.concat " " (List.map quadrant [ (0., 0.); (2., 0.); (-1.5, 1.); (1., 1.) ]));
  let (x, y) as both = add (first, 2) (10, 20) in
  Printf.printf "%d %d %d %s %.1f %s\n" x y (fst both) second third (unwrap (Ok "a") ^ unwrap (Error "b"))
