type t = private { columns : string list; rows : Value.t list list }
type row

exception No_column of string

val ( .%{} ) : row -> string -> Value.t
val of_csv : ?sep:char -> string list -> t
val where : t -> f:(row -> bool) -> t
val order : ?descending:bool -> by:string -> t -> t
val join : on:string -> t -> t -> t
val group : by:string -> (string * (row list -> Value.t)) list -> t -> t
