(* Normalisation by evaluation: a recursive type with functions to its left and right. *)
type term = Var of int | Lam of term | App of term * term
type value = Closure of (value -> value) | Neutral of int * value list

let apply f v = match f with Closure f -> f v | Neutral (head, args) -> Neutral (head, v :: args)

let rec eval env = function
  | Var i -> List.nth env i
  | Lam body -> Closure (fun v -> eval (v :: env) body)
  | App (f, a) -> apply (eval env f) (eval env a)

let rec quote depth = function
  | Closure f -> Lam (quote (depth + 1) (f (Neutral (depth, []))))
  | Neutral (level, args) -> List.fold_right (fun a f -> App (f, quote depth a)) args (Var (depth - level - 1))

let normalise t = quote 0 (eval [] t)

let rec show = function
  | Var i -> string_of_int i
  | Lam t -> "\\" ^ show t
  | App (f, a) -> "(" ^ show f ^ " " ^ show a ^ ")"

let ( $ ) f a = App (f, a)

let numeral n =
  let rec body n = if n = 0 then Var 0 else Var 1 $ body (n - 1) in
  Lam (Lam (body n))

let times = Lam (Lam (Lam (Var 2 $ (Var 1 $ Var 0))))
let s = Lam (Lam (Lam (Var 2 $ Var 0 $ (Var 1 $ Var 0))))
let k = Lam (Lam (Var 1))

(* Recursion with no [let rec], by self-application and by a reference. *)
type 'a self = Self of ('a self -> 'a)

let fix f = (fun (Self x as s) -> x s) (Self (fun (Self x as s) -> f (fun v -> x s v)))

let knot f =
  let cell = ref (fun _ -> failwith "untied") in
  cell := f (fun v -> !cell v);
  !cell

let () =
  print_endline (show (normalise (s $ k $ k)));
  print_endline (show (normalise (times $ numeral 2 $ numeral 3)));
  Printf.printf "%b\n" (normalise (numeral 4 $ numeral 3) = numeral 81);
  let stars again n = if n = 0 then "" else "*" ^ again (n - 1) in
  Printf.printf "%s %s %d\n" (fix stars 3) (knot stars 5) (fix (fun f n -> if n < 2 then 1 else n * f (n - 1)) 10)
