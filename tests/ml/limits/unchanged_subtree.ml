(* runs with: --fuel 400000000 *)
(* An insertion that changes nothing gives back the old tree. If `==` walked whole subtrees, this would be quadratic. *)
type t = L | N of t * int * t

let rec insert x t =
  match t with
  | L -> N (L, x, L)
  | N (l, y, r) ->
    if x < y then (let l' = insert x l in if l' == l then t else N (l', y, r))
    else if x > y then (let r' = insert x r in if r' == r then t else N (l, y, r'))
    else t

let rec size = function L -> 0 | N (l, _, r) -> size l + 1 + size r

let () =
  let t = ref L in
  for i = 1 to 30000 do t := insert (i * 7919 mod 100003) !t done;
  print_int (size !t)
