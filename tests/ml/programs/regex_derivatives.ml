(* Builds automata from regular expressions by Brzozowski derivatives, over hash-consed private terms. *)
module Hashcons (H : Hashtbl.HashedType) () : sig
  type t = private { node : H.t; tag : int }
  val make : H.t -> t
  val count : unit -> int
end = struct
  type t = { node : H.t; tag : int }
  module T = Hashtbl.Make (H)
  let table = T.create 64
  let count () = T.length table

  let make node =
    try T.find table node with Not_found -> let t = { node; tag = count () } in T.add table node t; t
end

module Re : sig
  type t = private Void | Eps | Chr of char | Seq of t * t | Alt of t list | Star of t | Not of t
  val eps : t
  val void : t
  val chr : char -> t
  val seq : t -> t -> t
  val alt : t list -> t
  val star : t -> t
  val neg : t -> t
end = struct
  type t = Void | Eps | Chr of char | Seq of t * t | Alt of t list | Star of t | Not of t
  let eps = Eps and void = Void
  let chr c = Chr c
  let rec seq a b = match a, b with
    | Void, _ | _, Void -> Void | Eps, r | r, Eps -> r | Seq (x, y), _ -> Seq (x, seq y b) | _ -> Seq (a, b)
  let alt rs =
    match List.sort_uniq compare (List.concat_map (function Alt rs -> rs | Void -> [] | r -> [ r ]) rs) with
    | [] -> Void | [ r ] -> r | rs -> Alt rs
  let star = function Void | Eps -> Eps | Star _ as r -> r | r -> Star r
  let neg = function Not r -> r | r -> Not r
end

let rec nullable : Re.t -> bool = function
  | Void | Chr _ -> false
  | Eps | Star _ -> true
  | Seq (a, b) -> nullable a && nullable b
  | Alt rs -> List.exists nullable rs
  | Not r -> not (nullable r)

let rec derive ~by r =
  let open Re in
  match r with
  | Chr c when c = by -> eps
  | Void | Eps | Chr _ -> void
  | Seq (a, b) -> alt [ seq (derive a ~by) b; (if nullable a then derive b ~by else void) ]
  | Alt rs -> alt (List.map (derive ~by) rs)
  | Star a -> seq (derive ~by a) r
  | Not a -> neg (derive ~by a)

let automaton ?(alphabet = [ 'a'; 'b' ]) name re =
  let module States = Hashcons (struct type t = Re.t let equal = ( = ) let hash = Hashtbl.hash end) () in
  let rec explore rows = function
    | [] -> List.sort compare rows
    | (s : States.t) :: todo when List.mem_assoc s.tag rows -> explore rows todo
    | { node; tag } :: todo ->
      let next = List.map (fun by -> States.make (derive node ~by)) alphabet in
      explore ((tag, (nullable node, List.map (fun s -> s.States.tag) next)) :: rows) (todo @ next)
  in
  let rows = explore [] [ States.make re ] in
  Printf.printf "%s: %d states\n" name (States.count ());
  rows |> List.iter (fun (tag, (final, next)) ->
    Printf.printf " %c%d:" (if final then '*' else ' ') tag;
    List.iter2 (Printf.printf " %c->%d") alphabet next;
    print_newline ())

let () =
  let word s = String.fold_right (fun c -> Re.(seq (chr c))) s Re.eps in
  let any = Re.(star (alt [ chr 'a'; chr 'b' ])) in
  automaton "ends in abb" (Re.seq any (word "abb"));
  automaton "has no aa" Re.(neg (seq any (seq (word "aa") any)));
  automaton "(ab|c)*" ~alphabet:[ 'a'; 'b'; 'c' ] Re.(star (alt [ word "ab"; word "c" ]))
