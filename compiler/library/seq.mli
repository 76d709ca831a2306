type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

exception Forced_twice

val is_empty : 'a t -> bool [@@since "4.14"]
val uncons : 'a t -> ('a * 'a t) option [@@since "4.14"]
val length : 'a t -> int [@@since "4.14"]
val iter : ('a -> unit) -> 'a t -> unit
val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
val iteri : (int -> 'a -> unit) -> 'a t -> unit [@@since "4.14"]
val fold_lefti : ('acc -> int -> 'a -> 'acc) -> 'acc -> 'a t -> 'acc [@@since "4.14"]
val for_all : ('a -> bool) -> 'a t -> bool [@@since "4.14"]
val exists : ('a -> bool) -> 'a t -> bool [@@since "4.14"]
val find : ('a -> bool) -> 'a t -> 'a option [@@since "4.14"]
val find_index : ('a -> bool) -> 'a t -> int option [@@since "5.1"]
val find_map : ('a -> 'b option) -> 'a t -> 'b option [@@since "4.14"]
val find_mapi : (int -> 'a -> 'b option) -> 'a t -> 'b option [@@since "5.1"]
val iter2 : ('a -> 'b -> unit) -> 'a t -> 'b t -> unit [@@since "4.14"]
val fold_left2 : ('acc -> 'a -> 'b -> 'acc) -> 'acc -> 'a t -> 'b t -> 'acc [@@since "4.14"]
val for_all2 : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@since "4.14"]
val exists2 : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@since "4.14"]
val equal : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@since "4.14"]
val compare : ('a -> 'b -> int) -> 'a t -> 'b t -> int [@@since "4.14"]
val empty : 'a t
val return : 'a -> 'a t
val cons : 'a -> 'a t -> 'a t
val init : int -> (int -> 'a) -> 'a t [@@since "4.14"]
val unfold : ('b -> ('a * 'b) option) -> 'b -> 'a t
val repeat : 'a -> 'a t [@@since "4.14"]
val forever : (unit -> 'a) -> 'a t [@@since "4.14"]
val cycle : 'a t -> 'a t [@@since "4.14"]
val iterate : ('a -> 'a) -> 'a -> 'a t [@@since "4.14"]
val map : ('a -> 'b) -> 'a t -> 'b t
val mapi : (int -> 'a -> 'b) -> 'a t -> 'b t [@@since "4.14"]
val filter : ('a -> bool) -> 'a t -> 'a t
val filter_map : ('a -> 'b option) -> 'a t -> 'b t
val scan : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b t [@@since "4.14"]
val take : int -> 'a t -> 'a t [@@since "4.14"]
val drop : int -> 'a t -> 'a t [@@since "4.14"]
val take_while : ('a -> bool) -> 'a t -> 'a t [@@since "4.14"]
val drop_while : ('a -> bool) -> 'a t -> 'a t [@@since "4.14"]
val group : ('a -> 'a -> bool) -> 'a t -> 'a t t [@@since "4.14"]
val memoize : 'a t -> 'a t [@@since "4.14"]
val once : 'a t -> 'a t [@@since "4.14"]
val transpose : 'a t t -> 'a t t [@@since "4.14"]
val append : 'a t -> 'a t -> 'a t
val concat : 'a t t -> 'a t
val flat_map : ('a -> 'b t) -> 'a t -> 'b t
val concat_map : ('a -> 'b t) -> 'a t -> 'b t
val zip : 'a t -> 'b t -> ('a * 'b) t [@@since "4.14"]
val map2 : ('a -> 'b -> 'c) -> 'a t -> 'b t -> 'c t [@@since "4.14"]
val interleave : 'a t -> 'a t -> 'a t [@@since "4.14"]
val sorted_merge : ('a -> 'a -> int) -> 'a t -> 'a t -> 'a t [@@since "4.14"]
val product : 'a t -> 'b t -> ('a * 'b) t [@@since "4.14"]
val map_product : ('a -> 'b -> 'c) -> 'a t -> 'b t -> 'c t [@@since "4.14"]
val unzip : ('a * 'b) t -> 'a t * 'b t [@@since "4.14"]
val split : ('a * 'b) t -> 'a t * 'b t [@@since "4.14"]
val partition_map : ('a -> ('b, 'c) Either.t) -> 'a t -> 'b t * 'c t [@@since "4.14"]
val partition : ('a -> bool) -> 'a t -> 'a t * 'a t [@@since "4.14"]
val of_dispenser : (unit -> 'a option) -> 'a t [@@since "4.14"]
val to_dispenser : 'a t -> unit -> 'a option [@@since "4.14"]
val ints : int -> int t [@@since "4.14"]
