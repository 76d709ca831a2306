(* Formal power series as lazy streams that refer to themselves, after McIlroy's "Power series, power serious". *)
module Q : sig
  type t = private { num : int; den : int }
  val ( // ) : int -> int -> t
  val add : t -> t -> t
  val mul : t -> t -> t
end = struct
  type t = { num : int; den : int }
  let rec gcd a b = if b = 0 then abs a else gcd b (a mod b)
  let ( // ) n d = let g = gcd n d * compare d 0 in { num = n / g; den = d / g }
  let add a b = ((a.num * b.den) + (b.num * a.den)) // (a.den * b.den)
  let mul a b = (a.num * b.num) // (a.den * b.den)
end

let ( // ) = Q.( // )

type series = cell Lazy.t
and cell = ( :: ) of Q.t * series

let rec zeros () : series = lazy (0 // 1 :: zeros ())
let const n : series = lazy (n // 1 :: zeros ())
let shift s : series = lazy (0 // 1 :: s)
let rec scale k s = lazy (let (lazy (a :: rest)) = s in Q.mul k a :: scale k rest)
let rec ( +: ) f g = lazy (match (f, g) with lazy (a :: f), lazy (b :: g) -> Q.add a b :: (f +: g))
let rec ( *: ) f g = lazy (match (f, g) with lazy (a :: f'), lazy (b :: g') -> Q.mul a b :: (scale a g' +: (f' *: g)))

let integral ?(from = 0) s =
  let rec go n s = lazy (match s with lazy (a :: rest) -> Q.mul a (1 // n) :: go (n + 1) rest) in
  from // 1 :: go 1 s

let derivative (lazy (_ :: s)) =
  let rec go n (lazy (a :: rest)) = Q.mul a (n // 1) :: lazy (go (n + 1) rest) in
  lazy (go 1 s)

let rec exp = lazy (integral ~from:1 exp)

let rec sin = lazy (integral cos)
and cos = lazy (integral ~from:1 (scale (-1 // 1) sin))

let rec tan = lazy (integral (const 1 +: (tan *: tan)))
let rec catalan = lazy (1 // 1 :: (catalan *: catalan))

let fibonacci =
  let rec f = lazy (1 // 1 :: next ()) and next () = f +: shift f in
  f

let print ?(terms = 9) name s =
  let rec go n s =
    if n > 0 then begin
      let (lazy (a :: rest)) = s in
      (match a with { Q.num; den = 1 } -> Printf.printf " %d" num | q -> Printf.printf " %d/%d" q.num q.Q.den);
      go (n - 1) rest
    end
  in
  Printf.printf "%-10s" name; go terms s; print_newline ()

let () =
  Printf.printf "forced: %b\n" (Lazy.is_val exp);
  print "exp" exp; print "sin" sin; print "cos" cos; print "tan" tan;
  print "sin'" (derivative sin);
  print "identity" ((sin *: sin) +: (cos *: cos)) ~terms:6;
  print ~terms:12 "catalan" catalan;
  print ~terms:12 "fibonacci" fibonacci;
  Printf.printf "forced: %b\n" (Lazy.is_val exp);
  let rec circular = lazy (Lazy.force (circular +: const 1)) in
  try print "circular" circular with Lazy.Undefined -> print_endline "is not productive"
