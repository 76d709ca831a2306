(* A spreadsheet with lazily computed cells, which remember results and errors. *)
type 'a suspension = Waiting of (unit -> 'a) | Running | Ready of 'a | Failed of exn
type formula = Number of float | Cell of string | Sum of formula list | Ratio of formula * formula

exception Circular
exception Bad_cell of string

let computed = ref 0

let force cell =
  match !cell with
  | Ready v -> v
  | Failed e -> raise e
  | Running -> raise Circular
  | Waiting f -> (
    cell := Running;
    incr computed;
    match f () with
    | v -> cell := Ready v; v
    | exception e -> cell := Failed e; raise e)

let load definitions =
  let sheet = Hashtbl.create 16 in
  let rec value = function
    | Number x -> x
    | Cell name -> ( match Hashtbl.find_opt sheet name with Some c -> force c | None -> raise (Bad_cell name))
    | Sum terms -> List.fold_left (fun total t -> total +. value t) 0. terms
    | Ratio (a, b) ->
      let b = value b in
      if b = 0. then raise Division_by_zero else value a /. b
  in
  List.iter (fun (name, f) -> Hashtbl.replace sheet name (ref (Waiting (fun () -> value f)))) definitions;
  fun name -> value (Cell name)

let () =
  let definitions =
    [ ("mean", Ratio (Cell "total", Number 3.)); ("total", Sum [ Cell "a"; Cell "a"; Cell "b" ]);
      ("a", Number 1.25); ("b", Sum [ Cell "a"; Number 4. ]); ("ping", Cell "pong"); ("pong", Sum [ Cell "ping" ]);
      ("rate", Ratio (Cell "a", Sum [])); ("typo", Cell "tota1"); ("uses_typo", Cell "typo") ] in
  let lookup = load definitions in
  List.iter
    (fun (name, _) ->
      let text =
        try Printf.sprintf "%8.3f" (lookup name) with
        | Circular -> "#CYCLE"
        | Division_by_zero -> "#DIV/0"
        | Bad_cell c -> "#NAME " ^ c
      in
      Printf.printf "%-10s%s\n" name text)
    definitions;
  Printf.printf "%d cells computed\n" !computed
