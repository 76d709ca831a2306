(* Generalised tries: finite maps for pairs, sums and lists are built from the maps for their parts. *)
module type MAP = sig
  type key
  type 'a t
  val empty : 'a t
  val find_opt : key -> 'a t -> 'a option
  val add : key -> 'a -> 'a t -> 'a t
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
end

module Tries = struct
  module Pair (A : MAP) (B : MAP) : MAP with type key = A.key * B.key = struct
    type key = A.key * B.key
    type 'a t = 'a B.t A.t
    let empty = A.empty
    let find_opt (a, b) m = Option.bind (A.find_opt a m) (B.find_opt b)
    let add (a, b) v m = A.add a (B.add b v (Option.value (A.find_opt a m) ~default:B.empty)) m
    let fold f = A.fold (fun a -> B.fold (fun b -> f (a, b)))
  end

  module Sum (A : MAP) (B : MAP) = struct
    type key = (A.key, B.key) Either.t
    type 'a t = { left : 'a A.t; right : 'a B.t }
    let empty = { left = A.empty; right = B.empty }
    let find_opt k m = Either.fold k ~left:(fun a -> A.find_opt a m.left) ~right:(fun b -> B.find_opt b m.right)

    let add (k : key) v m =
      match k with Left a -> { m with left = A.add a v m.left } | Right b -> { m with right = B.add b v m.right }

    let fold f { left; right } acc =
      acc |> A.fold (fun a -> f (Either.left a)) left |> B.fold (fun b -> f (Either.Right b)) right
  end

  module List (M : MAP) : MAP with type key = M.key list = struct
    type key = M.key list
    type 'a t = Node of 'a option * 'a t M.t
    let empty = Node (None, M.empty)

    let rec find_opt key (Node (here, next)) =
      match key with [] -> here | k :: ks -> Option.bind (M.find_opt k next) (find_opt ks)

    let rec add key v (Node (here, next)) =
      match key with
      | [] -> Node (Some v, next)
      | k :: ks -> Node (here, M.add k (add ks v (Option.value ~default:empty (M.find_opt k next))) next)

    let fold f =
      let rec go path (Node (here, next)) acc =
        M.fold (fun k -> go (k :: path)) next (match here with Some v -> f (List.rev path) v acc | None -> acc)
      in
      go []
  end

  module Via (M : MAP) (K : sig type t val into : t -> M.key val back : M.key -> t end) = struct
    include (M : MAP with type key := M.key and type 'a t = 'a M.t)
    type key = K.t
    let find_opt k = find_opt (K.into k)
    let add k = add (K.into k)
    let fold f = fold (fun k -> f (K.back k))
  end
end

module Counter (M : MAP) = struct
  let count keys = List.fold_left (fun m k -> M.add k (1 + Option.value (M.find_opt k m) ~default:0) m) M.empty keys
  let print ~key keys = M.fold (fun k n () -> Printf.printf "%s=%d " (key k) n) (count keys) (); print_newline ()
end

module Words = Tries.Via (Tries.List (Map.Make (Char))) (struct
  type t = string
  let into s = List.of_seq (String.to_seq s)
  let back cs = String.of_seq (List.to_seq cs)
end)

let text = String.split_on_char ' ' "to be or not to be 2 b or not 2 be 10 too"
let rec pairs = function a :: (b :: _ as rest) -> (a, b) :: pairs rest | _ -> []

let () =
  let open Counter (Words) in
  print text ~key:Fun.id;
  let open Counter (Tries.Pair (Words) (Words)) in
  print (pairs text) ~key:(fun (a, b) -> a ^ "_" ^ b);
  let open Counter (Tries.Sum (Map.Make (Int)) (Words)) in
  let classify w = match int_of_string_opt w with Some n -> Either.Left n | None -> Right w in
  print ~key:(Either.fold ~left:(Printf.sprintf "#%d") ~right:String.uppercase_ascii) (List.map classify text)
