(* Rings, fields, polynomials and matrices as functors, composed in several ways. *)
module type RING = sig
  type t
  val zero : t
  val one : t
  val ( + ) : t -> t -> t
  val ( * ) : t -> t -> t
  val ( ~- ) : t -> t
  val to_string : t -> string
end

module type FIELD = sig
  include RING
  val inv : t -> t
end

module Z : RING with type t = int = struct
  include Int
  external ( + ) : int -> int -> int = "%addint"
  external ( * ) : int -> int -> int = "%mulint"
  external ( ~- ) : int -> int = "%negint"
end

module Power (R : RING) = struct
  let rec ( ** ) x n = if n = 0 then R.one else
    let half = x ** (n / 2) in
    if n land 1 = 0 then R.(half * half) else R.(x * half * half)
end

module Modulo (P : sig val p : int end) : sig
  type t = private int
  include FIELD with type t := t
  val of_int : int -> t
end = struct
  module Ring = struct
    include Z
    let of_int n = ((n mod P.p) + P.p) mod P.p
    let ( + ) a b = of_int (a + b) and ( * ) a b = of_int (a * b) and ( ~- ) a = of_int (-a)
  end
  let inv x = let open Power (Ring) in if x = 0 then raise Division_by_zero else x ** (P.p - 2)
  include Ring
end

module Poly (R : RING) = struct
  type t = R.t list
  let zero = [] and one = [ R.one ] and x = R.[ zero; one ]
  let rec ( + ) p q = match p, q with [], r | r, [] -> r | a :: p, b :: q -> R.(a + b) :: (p + q)
  let rec ( * ) p q = match p with [] -> [] | a :: p -> List.map (R.( * ) a) q + (R.zero :: (p * q))
  let ( ~- ) = List.map R.( ~- )

  let to_string p =
    let term i c = if c = R.zero then [] else [ R.to_string c ^ if i = 0 then "" else Printf.sprintf "x^%d" i ] in
    match List.concat (List.mapi term p) with [] -> "0" | terms -> String.concat " + " terms
end

module Matrix2 (R : RING) = struct
  type t = { a : R.t; b : R.t; c : R.t; d : R.t }
  let zero = R.{ a = zero; b = zero; c = zero; d = zero }
  let one = { zero with a = R.one; d = R.one }
  let map f m = { a = f m.a; b = f m.b; c = f m.c; d = f m.d }
  let det m = R.((m.a * m.d) + -(m.b * m.c))
  let ( + ) m n = R.{ a = m.a + n.a; b = m.b + n.b; c = m.c + n.c; d = m.d + n.d }

  let ( * ) m n =
    let open R in
    { a = m.a * n.a + m.b * n.c; b = m.a * n.b + m.b * n.d; c = m.c * n.a + m.d * n.c; d = m.c * n.b + m.d * n.d }

  let ( ~- ) = map R.( ~- )
  let to_string m = "[" ^ String.concat "; " (List.map R.to_string [ m.a; m.b; m.c; m.d ]) ^ "]"
end

module Inverse (F : FIELD) = struct
  module M = Matrix2 (F)
  let invert (m : Matrix2(F).t) = M.map F.(( * ) (inv (M.det m))) F.{ M.a = m.d; b = -m.b; c = -m.c; d = m.a }
end

module F7 = Modulo (struct let p = 7 end)
module M7 = Matrix2 (F7)

let () =
  (let open Matrix2 (Z) in let open Power (Matrix2 (Z)) in
   print_endline (to_string ({ a = 1; b = 1; c = 1; d = 0 } ** 80)));
  (let module P = Poly (F7) in let open Power (P) in print_endline P.(to_string ((x + one) ** 7)));
  let module P = Poly (Z) in
  let module M = struct include Matrix2 (P) include Power (Matrix2 (P)) end in
  print_endline (P.to_string M.({ a = P.x; b = P.one; c = P.one; d = P.zero } ** 6).a);
  let module I = Inverse (F7) in
  let m = F7.{ M7.a = of_int 2; b = of_int (-1); c = of_int 10; d = one } in
  Printf.printf "%s %s det %d\n" (M7.to_string (I.invert m)) M7.(to_string (m * I.invert m)) (M7.det m :> int);
  try ignore (I.invert M7.zero) with Division_by_zero -> print_endline "singular"
