(* One program text, interpreted by evaluation, printing and an optimising pass, in tagless-final style. *)
module type SYM = sig
  type 'a repr
  val int : int -> int repr
  val add : int repr -> int repr -> int repr
  val mul : int repr -> int repr -> int repr
  val leq : int repr -> int repr -> bool repr
  val if_ : bool repr -> then_:(unit -> 'a repr) -> else_:(unit -> 'a repr) -> 'a repr
  val lam : ('a repr -> 'b repr) -> ('a -> 'b) repr
  val app : ('a -> 'b) repr -> 'a repr -> 'b repr
end

module Eval = struct
  type 'a repr = 'a
  external int : int -> int = "%identity"
  external leq : int -> int -> bool = "%lessequal"
  external app : ('a -> 'b) -> 'a -> 'b = "%apply"
  let add = ( + ) and mul = ( * )
  let if_ c ~then_ ~else_ = if c then then_ () else else_ ()
  let lam f = f
end

module Show : sig
  include SYM
  val view : _ repr -> string
end = struct
  type _ repr = int -> string
  let int n _ = string_of_int n
  let infix op a b depth = Printf.sprintf "(%s %s %s)" (a depth) op (b depth)
  let add = infix "+" and mul = infix "*" and leq = infix "<=" and app = infix "@@"
  let if_ c ~then_ ~else_ d = Printf.sprintf "(if %s then %s else %s)" (c d) (then_ () d) (else_ () d)
  let lam f d = let x = "x" ^ string_of_int d in Printf.sprintf "(fun %s -> %s)" x (f (Fun.const x) (d + 1))
  let view e = e 0
end

module Fold (S : SYM) : sig
  include SYM
  val residual : 'a repr -> 'a S.repr
end = struct
  type 'a repr = { known : 'a option; code : 'a S.repr }
  let residual e = e.code
  let unknown code = { known = None; code }
  let int n = { known = Some n; code = S.int n }

  let arithmetic ~unit ~static ~dynamic a b =
    match (a.known, b.known) with
    | Some x, Some y -> int (static x y)
    | Some x, _ when x = unit -> b
    | _, Some y when y = unit -> a
    | _ -> unknown (dynamic a.code b.code)

  let add = arithmetic ~unit:0 ~static:( + ) ~dynamic:S.add
  let mul = arithmetic ~dynamic:S.mul ~static:( * ) ~unit:1

  let leq a b =
    { code = S.leq a.code b.code; known = (match (a.known, b.known) with Some x, Some y -> Some (x <= y) | _ -> None) }

  let if_ : type a. bool repr -> then_:(unit -> a repr) -> else_:(unit -> a repr) -> a repr =
   fun c ~then_ ~else_ ->
    match c.known with
    | Some c -> Eval.if_ c ~then_ ~else_
    | None -> unknown (S.if_ c.code ~else_:(fun () -> (else_ ()).code) ~then_:(fun () -> (then_ ()).code))

  let lam f = unknown (S.lam (fun x -> (f (unknown x)).code))
  let app f x = unknown (S.app f.code x.code)
end

module Examples (S : SYM) = struct
  open S
  let rec power n x = if n = 0 then int 1 else mul x (power (n - 1) x)
  let clamp ~limit x = if_ (leq x limit) ~then_:(fun () -> x) ~else_:(fun () -> limit)
  let twice f = lam (fun x -> app f (app f x))
  let main = app (twice (lam (fun x -> add (power 2 x) (clamp (int 0) ~limit:(int 5)))))
    (clamp ~limit:(power 1 (int 3)) (int 8))
end

module Run = Examples (Eval)
module Text = Examples (Show)
module Folded_text = Fold (Show)
module Twice_folded = Fold (Fold (Eval))

let () =
  Printf.printf "%d\n%s\n" Run.main (Show.view Text.main);
  let module E = Examples (Folded_text) in
  print_endline (Show.view (Folded_text.residual E.main));
  let module E = Examples (Twice_folded) in
  let module Inner = Fold (Eval) in
  Printf.printf "%d\n" (Inner.residual (Twice_folded.residual E.main))
