(* Phantom types keep units and permissions apart in a flight log. *)
module Quantity : sig
  type +'u t = private float
  val metres : float -> [ `Metre ] t
  val feet : float -> [ `Metre ] t
  val seconds : ?minutes:int -> float -> [ `Second ] t
  val ( + ) : 'u t -> 'u t -> 'u t
  val ( - ) : 'u t -> 'u t -> 'u t
  val ( / ) : 'a t -> 'b t -> [ `Per of 'a * 'b ] t
  val ( * ) : [ `Per of 'a * 'b ] t -> 'b t -> 'a t
end = struct
  type 'u t = float
  let metres x = x
  let feet = ( *. ) 0.3048
  let seconds ?(minutes = 0) s = s +. float (60 * minutes)
  external ( + ) : float -> float -> float = "%addfloat"
  external ( - ) : float -> float -> float = "%subfloat"
  external ( / ) : float -> float -> float = "%divfloat"
  external ( * ) : float -> float -> float = "%mulfloat"
end

module Log : sig
  type ('a, -'perm) t
  val create : unit -> ('a, [ `Read | `Write ]) t
  val append : ('a, [> `Write ]) t -> 'a -> unit
  val entries : ('a, [> `Read ]) t -> 'a list
end = struct
  type ('a, 'perm) t = { mutable newest_first : 'a list } [@@boxed]
  let create () = { newest_first = [] }
  let append log x = log.newest_first <- x :: log.newest_first
  let entries log = List.rev log.newest_first
end

module Id () : sig
  type t [@@immediate]
  val fresh : unit -> t
  val to_string : prefix:string -> t -> string
end = struct
  type t = Id of int [@@unboxed]
  let last = ref 0
  let fresh () = incr last; Id !last
  let to_string ~prefix (Id n) = Printf.sprintf "%s-%03d" prefix n
end

module Flight_id = Id ()
module Fix_id = Id ()
module Q = Quantity

type fix = { id : Fix_id.t; at : [ `Second ] Q.t; height : [ `Metre ] Q.t }

let record (log : (fix, [ `Write ]) Log.t) ?minutes s height =
  Log.append log { id = Fix_id.fresh (); at = Q.seconds ?minutes s; height }

let report (log : (fix, [ `Read ]) Log.t) =
  let rec legs = function
    | a :: (b :: _ as rest) ->
      let climb = Q.((b.height - a.height) / (b.at - a.at)) in
      let later = Q.(b.height + (climb * seconds 30.)) in
      Printf.printf "  %s %+6.2f m/s, %7.1f m in 30 s\n" (Fix_id.to_string b.id ~prefix:"fix")
        (climb :> float) (later :> float);
      legs rest
    | [ _ ] | [] -> ()
  in
  legs (Log.entries log)

let () =
  [ [ 0.; 1500.; 4200.; 3900. ]; [ 800.; 650.; 0. ] ] |> List.iter @@ fun heights ->
  let log = Log.create () in
  print_endline (Flight_id.(to_string (fresh ())) ~prefix:"flight");
  let record = record (log :> (fix, [ `Write ]) Log.t) in
  record 0. (Q.metres 12.);
  List.iteri (fun i h -> record ~minutes:(i * i) 45. (Q.feet h)) heights;
  report (log :> (_, [ `Read ]) Log.t)
