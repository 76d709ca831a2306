(* An interface with no implementation: it has only types. *)
type op = Add | Sub | Mul | Less
type 'a located = { it : 'a; column : int }

type expr = desc located
and desc = Int of int32 | Var of string | Op of op * expr * expr | Let of { name : string; value : expr; body : expr }
