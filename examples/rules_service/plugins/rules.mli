type conn
type item = { sku : string; qty : int; cents : int }
type order = { customer : string; items : item list }
type verdict = Accept | Discount of { percent : int; reason : string } | Refuse of string
type saved = { visits : (string * int) list }

exception Missing of string

external kv_get : conn -> string -> string = "kv_get" [@@capability "kv"] [@@raises Missing]
external kv_put : conn -> string -> string -> unit = "kv_put" [@@capability "kv"]
external log : string -> unit = "log" [@@capability "log"]

val total : order -> int
val judge : conn -> order -> verdict [@@effects "kv", "log", "state"]
val save : unit -> saved [@@effects "read-only"]
val restore : saved -> unit [@@effects "state"]
