(* Persistent balanced trees, ordered by the polymorphic [compare] on integers and on pairs. *)

type ('k, 'v) tree = Leaf | Node of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int

let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h

let node l k v r =
  let hl = height l and hr = height r in
  Node (l, k, v, r, if hl > hr then hl + 1 else hr + 1)

let balance l k v r =
  let lean = height l - height r in
  match (l, r) with
  | Node (a, ak, av, b, _), _ when lean > 1 -> (
    match b with
    | Node (bl, bk, bv, br, hb) when hb > height a -> node (node a ak av bl) bk bv (node br k v r)
    | _ -> node a ak av (node b k v r))
  | _, Node (a, ak, av, b, _) when lean < -1 -> (
    match a with
    | Node (al, ck, cv, ar, ha) when ha > height b -> node (node l k v al) ck cv (node ar ak av b)
    | _ -> node (node l k v a) ak av b)
  | _ -> node l k v r

let rec add key value = function
  | Leaf -> Node (Leaf, key, value, Leaf, 1)
  | Node (l, k, v, r, h) ->
    let order = compare key k in
    if order = 0 then Node (l, key, value, r, h)
    else if order < 0 then balance (add key value l) k v r
    else balance l k v (add key value r)

let rec find key = function
  | Leaf -> None
  | Node (l, k, v, r, _) ->
    let order = compare key k in
    if order = 0 then Some v else find key (if order < 0 then l else r)

let rec fold f tree acc =
  match tree with
  | Leaf -> acc
  | Node (l, k, v, r, _) -> fold f r (f k v (fold f l acc))

(* Counts how often each key comes up in [n] draws. *)
let tally key_of seed n =
  let rec draw i state tree =
    if i = n then tree
    else
      let state = state * 48271 mod 2147483647 in
      let key = key_of state in
      let count = match find key tree with Some c -> c + 1 | None -> 1 in
      draw (i + 1) state (add key count tree)
  in
  draw 0 seed Leaf

let digest tree seed = fold (fun _ count h -> ((h * 31) + count) mod 1000000007) tree (seed + height tree)

let () =
  let sum = ref 0 in
  for round = 1 to 100 do
    sum := digest (tally (fun r -> r mod 2000) round 2000) !sum;
    sum := digest (tally (fun r -> (r mod 40, r / 40 mod 50)) round 2000) !sum
  done;
  print_int !sum;
  print_newline ()
