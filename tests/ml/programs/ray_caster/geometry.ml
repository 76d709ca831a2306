(* The front of the library: one name for its modules. *)
module Vec = Vec
module Shape = Shape
include Vec.Ops
