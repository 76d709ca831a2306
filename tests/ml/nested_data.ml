(* Containers inside containers, with parts of different lifetimes. *)
type ('a, 'b) alternating = Stop | Step of 'a * ('b, 'a) alternating
type entry = File of string * int | Directory of string * entry list ref
type 'a grid = 'a option array array
type ('a, 'b) either = Left of 'a | Right of 'b

let rec size = function
  | File (_, n) -> n
  | Directory (_, items) -> List.fold_left (fun total e -> total + size e) 0 !items

let rec create items path bytes =
  match path with
  | [] -> ()
  | [ name ] -> items := !items @ [ File (name, bytes) ]
  | dir :: rest -> (
    match List.find_opt (function Directory (d, _) -> d = dir | File _ -> false) !items with
    | Some (Directory (_, inner)) -> create inner rest bytes
    | _ ->
      items := !items @ [ Directory (dir, ref []) ];
      create items path bytes)

let rec list indent e =
  let (File (name, _) | Directory (name, _)) = e in
  Printf.printf "%s%s %d\n" indent name (size e);
  match e with Directory (_, { contents }) -> List.iter (list (indent ^ "  ")) contents | File _ -> ()

let rec evens = function Stop -> [] | Step (a, Stop) -> [ a ] | Step (a, Step (_, rest)) -> a :: evens rest

let rec transpose = function [] | [] :: _ -> [] | rows -> List.map List.hd rows :: transpose (List.map List.tl rows)

let rec permutations = function
  | [] -> [ [] ]
  | l -> List.concat_map (fun x -> List.map (fun p -> x :: p) (permutations (List.filter (( <> ) x) l))) l

let () =
  let top = ref [] in
  List.iteri (fun i p -> create top (String.split_on_char '/' p) (10 lsl i)) [ "src/a"; "doc"; "src/lib/b"; "src/c" ];
  list "" (Directory (".", top));
  print_endline (String.concat "," (evens (Step ("a", Step (1, Step ("b", Step (2, Step ("c", Stop))))))));
  List.iter (fun row -> List.iter print_char row; print_newline ()) (transpose (permutations [ 'x'; 'y'; 'z' ]));
  let board : (int list, string * float ref) either grid = Array.make_matrix 2 2 None in
  for i = 0 to 2 do
    board.(i / 2).(i mod 2) <- Some (if i = 1 then Right (string_of_int i, ref 0.5) else Left (List.init i succ))
  done;
  board
  |> Array.iter
       (Array.iter (function
         | None -> print_endline "-"
         | Some (Left l) -> Printf.printf "%d items\n" (List.length l)
         | Some (Right (s, r)) -> r := !r *. 3.; Printf.printf "%s %.1f\n" s !r))
