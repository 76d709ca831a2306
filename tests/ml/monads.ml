(* State, result and continuation monads: long chains of small closures. *)
type 'a tree = Tip of 'a | Bin of 'a tree * 'a tree
type ('s, 'a) state = 's -> 'a * 's

let return x : ('s, 'a) state = fun s -> (x, s)
let ( >>= ) m f = fun s -> let x, s = m s in f x s
let get s = (s, s)
let put s _ = ((), s)

let rec traverse f = function
  | [] -> return []
  | x :: rest -> f x >>= fun y -> traverse f rest >>= fun ys -> return (y :: ys)

let rec number = function
  | Tip x -> get >>= fun n -> put (n + 1) >>= fun () -> return (Tip (n, x))
  | Bin (l, r) -> number l >>= fun l -> number r >>= fun r -> return (Bin (l, r))

let rec show = function Tip (n, s) -> s ^ string_of_int n | Bin (l, r) -> "<" ^ show l ^ " " ^ show r ^ ">"
let ( >>? ) r f = match r with Ok v -> f v | Error e -> Error e
let parse s = match int_of_string_opt s with Some n -> Ok n | None -> Error (s ^ " is no number")
let ratio a b = parse a >>? fun a -> parse b >>? fun b -> if b = 0 then Error "zero" else Ok (a / b)

let pure x k = k x
let bind m f k = m (fun x -> f x k)
let with_escape f k = f (fun x _ -> k x) k

let product l =
  with_escape (fun leave ->
      let rec go = function
        | [] -> pure 1
        | 0 :: _ -> leave 0
        | x :: rest -> bind (go rest) (fun p -> print_char '*'; pure (x * p))
      in
      go l)

let () =
  let tree, next = number (Bin (Bin (Tip "a", Tip "b"), Bin (Tip "c", Bin (Tip "d", Tip "e")))) 1 in
  Printf.printf "%s %d\n" (show tree) next;
  let prefixes, all = traverse (fun w -> get >>= fun s -> put (s ^ w) >>= fun () -> return s) [ "x"; "y"; "z" ] "" in
  print_endline (String.concat "|" (prefixes @ [ all ]));
  List.iter
    (fun (a, b) -> print_endline (match ratio a b with Ok n -> string_of_int n | Error e -> e))
    [ ("84", "2"); ("1", "0"); ("one", "two") ];
  product [ 2; 3; 4 ] (Printf.printf " %d\n");
  print_endline (product [ 2; 0; 4 ] string_of_int)
