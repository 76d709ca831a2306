(* The signatures are written once here, and both the implementation and its interface include them. *)
module Stats = struct
  type t = { mutable hits : int; mutable misses : int }
end

module type POLICY = sig
  val name : string

  (** The entry with the lowest priority is evicted first. *)
  val priority : added:int -> used:int -> uses:int -> int * int
end

module type S = sig
  type key
  type 'a t

  val create : ?capacity:int -> ?on_evict:(key -> unit) -> unit -> 'a t
  val find_or_add : 'a t -> key -> compute:(key -> 'a) -> 'a
  val stats : _ t -> Stats.t
end

module type MAKER = functor (K : Hashtbl.HashedType) -> S with type key := K.t

module type Cache = sig
  module type POLICY = POLICY
  module type S = S
  module Stats = Stats
  module Make (_ : POLICY) : MAKER
end
