(* Analyses a while-language over signs, parities and their product, with lattices built by functors. *)
module Ast = struct
  type expr = Num of int | Var of string | Add of expr * expr | Mul of expr * expr
  type stmt = Assign of string * expr | Either of stmt list * stmt list | Loop of stmt list
end

module type LATTICE = sig
  type t
  val join : t -> t -> t
  val equal : t -> t -> bool
  val pp : Format.formatter -> t -> unit
end

module type DOMAIN = sig
  include LATTICE
  val const : int -> t
  val add : t -> t -> t
  val mul : t -> t -> t
end

module Flat (X : sig type t val name : t -> string end) = struct
  type t = [ `Just of X.t | `Top ]
  let equal : t -> t -> bool = ( = )
  let join a b = if equal a b then a else `Top
  let pp ppf v = Format.pp_print_string ppf (match v with `Just x -> X.name x | `Top -> "?")
end

module Sign : DOMAIN = struct
  include Flat (struct type t = int let name s = [| "-"; "0"; "+" |].(s + 1) end)
  let const n = `Just (compare n 0)
  let add a b = match (a, b) with `Just 0, x | x, `Just 0 -> x | _ -> join a b
  let mul a b =
    match (a, b) with (`Just 0 as z), _ | _, (`Just 0 as z) -> z | `Just a, `Just b -> `Just (a * b) | _ -> `Top
end

module Parity = struct
  type parity = Even | Odd
  include Flat (struct type t = parity let name = function Even -> "even" | Odd -> "odd" end)
  let const n = `Just (if n land 1 = 0 then Even else Odd)
  let add a b = match (a, b) with `Just a, `Just b -> `Just (if a = b then Even else Odd) | _ -> `Top
  let mul a b = if a = `Just Even || b = `Just Even then `Just Even else join a b
end

module Product (A : DOMAIN) (B : DOMAIN) : DOMAIN with type t = A.t * B.t = struct
  type t = A.t * B.t
  let both f g (a, b) (c, d) = (f a c, g b d)
  let join = both A.join B.join and add = both A.add B.add and mul = both A.mul B.mul
  let equal x y = both A.equal B.equal x y = (true, true)
  let const n = (A.const n, B.const n)
  let pp ppf (a, b) = Format.fprintf ppf "(%a, %a)" A.pp a B.pp b
end

module Pointwise (K : sig include Map.OrderedType val to_string : t -> string end) (L : LATTICE) : sig
  include Map.S with type key = K.t
  module Lattice : LATTICE with type t := L.t t
end = struct
  include Map.Make (K)

  module Lattice = struct
    let join = union (fun _ a b -> Some (L.join a b))
    let equal = equal L.equal

    let pp ppf m =
      let binding ppf (k, v) = Format.fprintf ppf "%s: %a" (K.to_string k) L.pp v in
      Format.(fprintf ppf "@[<hov 1>{%a}@]" (pp_print_list ~pp_sep:(fun ppf () -> fprintf ppf ";@ ") binding))
        (bindings m)
  end
end

module Analyse (D : DOMAIN) = struct
  module Env = Pointwise (struct include String let to_string = Fun.id end) (D)
  open Env.Lattice

  let rec eval env = function
    | Ast.Num n -> D.const n
    | Var x -> Env.find x env
    | Add (a, b) -> D.add (eval env a) (eval env b)
    | Mul (a, b) -> D.mul (eval env a) (eval env b)

  let rec block env = List.fold_left step env

  and step env : Ast.stmt -> _ = function
    | Assign (x, e) -> Env.add x (eval env e) env
    | Either (a, b) -> join (block env a) (block env b)
    | Loop body as loop -> let next = join env (block env body) in if equal env next then env else step next loop

  let report program = Format.printf "%a@." pp (block Env.empty program)
end

let program = Ast.[
  Assign ("count", Num 1); Assign ("debt", Num (-4)); Assign ("area", Num 0); Assign ("scale", Num 3);
  Loop [ Assign ("count", Add (Var "count", Num 2));
         Either ([ Assign ("debt", Mul (Var "debt", Var "count")) ], [ Assign ("scale", Add (Var "scale", Num 1)) ]);
         Assign ("area", Add (Var "area", Mul (Var "debt", Var "scale"))) ] ]

let () =
  Format.set_margin 50;
  let module S = Analyse (Sign) in
  let module P = Analyse (Parity) in
  let module Both = Analyse (Product (Sign) (Parity)) in
  List.iter (fun report -> report program) [ S.report; P.report; Both.report ]
