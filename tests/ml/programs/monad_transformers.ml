(* State, error and writer transformers, stacked in two orders, run one bank script. *)
module type MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module type TYPE = sig type t end

module Syntax (M : MONAD) = struct
  let ( let* ) = M.bind
  let ( and* ) a b = let* x = a in let* y = b in M.return (x, y)
  let ( >> ) a b = let* () = a in b
  let rec iter_m ~f = function [] -> M.return () | x :: xs -> let* () = f x in iter_m xs ~f
end

module Writer = struct
  type 'a t = 'a * string list
  let return x = (x, [])
  let bind (x, log) f = let y, more = f x in (y, log @ more)
  let tell line = ((), [ line ])
end

module StateT (S : TYPE) (M : MONAD) : sig
  include MONAD
  val lift : 'a M.t -> 'a t
  val get : S.t t
  val put : S.t -> unit t
  val run : init:S.t -> 'a t -> ('a * S.t) M.t
  val make : (S.t -> ('a * S.t) M.t) -> 'a t
end = struct
  type 'a t = S.t -> ('a * S.t) M.t
  let return x s = M.return (x, s)
  let bind m f s = M.bind (m s) (fun (x, s) -> f x s)
  let lift m s = M.bind m (fun x -> return x s)
  let get s = return s s
  let put s _ = return () s
  let run ~init m = m init
  external make : 'a t -> 'a t = "%identity"
end

module ErrorT = functor (M : MONAD) -> struct
  type 'a t = ('a, string) result M.t
  let return x = M.return (Ok x)
  let fail e = M.return (Error e)
  let bind m f = M.bind m (Result.fold ~ok:f ~error:fail)
  let lift m = M.bind m return
  let catch m ~handler = M.bind m (Result.fold ~ok:return ~error:handler)
end

module type BANK = sig
  include MONAD
  val balance : int t
  val set : int -> unit t
  val say : string -> unit t
  val fail : string -> 'a t
  val catch : 'a t -> handler:(string -> 'a t) -> 'a t
end

module Script (B : BANK) = struct
  open B
  open Syntax (B)

  let withdraw n =
    let* have = balance and* () = say (Printf.sprintf "take %d" n) in
    if n > have then fail "overdrawn" else set (have - n)

  let main = iter_m [ [ 10; 20 ]; [ 50; 40 ]; [ 5 ] ] ~f:(fun batch -> catch ~handler:say (iter_m ~f:withdraw batch))
    >> balance
end

module Keeping = struct
  module S = StateT (Int) (Writer)
  include ErrorT (S)
  let balance = lift S.get
  let set n = lift (S.put n)
  let say line = lift (S.lift (Writer.tell line))
end

module Rolling_back = struct
  module E = ErrorT (Writer)
  include StateT (Int) (E)
  let balance, set = (get, put)
  let say line = lift (E.lift (Writer.tell line))
  let fail e = lift (E.fail e)
  let catch m ~handler = make (fun init -> E.catch (run m ~init) ~handler:(fun e -> run (handler e) ~init))
end

let () =
  let module A = Script (Keeping) in
  let (result, _), log = Keeping.S.run A.main ~init:100 in
  Printf.printf "%s => %d\n" (String.concat ", " log) (Result.get_ok result);
  let module B = Script (Rolling_back) in
  let result, log = Rolling_back.run B.main ~init:100 in
  Printf.printf "%s => %d\n" (String.concat ", " log) (fst (Result.get_ok result))
