type t = { x : float; y : float; z : float }

val v : ?x:float -> ?y:float -> ?z:float -> unit -> t
val dot : t -> t -> float

module Ops : sig
  val ( + ) : t -> t -> t
  val ( - ) : t -> t -> t
  val ( * ) : float -> t -> t
end

(** Vectors of length one. *)
module Unit : sig
  type vec := t
  type t = private vec

  val of_vec : vec -> t
end
