(* What a shop offers its pricing plugins, and what it wants of them. *)

type conn

type item = { sku : string; qty : int; cents : int }
and verdict = Accept | Discount of int * string | Refuse of { reason : string }

exception Missing of string

external kv_get : conn -> string -> string = "kv_get" [@@capability "kv"] [@@raises Missing]

val total : item list -> int
val judge : conn -> item list -> verdict [@@effects "kv"]
