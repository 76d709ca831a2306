(* A discrete-event simulation of a queue at a bank, with seeded random arrivals. *)
module Time : sig
  type t = private int
  val start : t
  val after : ?hours:int -> ?minutes:int -> t -> t
  val compare : t -> t -> int
  val pp : out_channel -> t -> unit
end = struct
  include Int
  let start = 9 * 60
  let after ?(hours = 0) ?(minutes = 0) t = t + (60 * hours) + minutes
  let pp oc t = Printf.fprintf oc "%02d:%02d" (t / 60) (t mod 60)
end

module Engine (Event : sig type t end) () = struct
  module Agenda = Map.Make (struct
    type t = Time.t * int
    let compare (a, i) (b, j) = match Time.compare a b with 0 -> compare i j | c -> c
  end)

  let now = ref Time.start
  let serial = Atomic.make 0
  let agenda : Event.t Agenda.t ref = ref Agenda.empty
  let schedule ?minutes event =
    agenda := Agenda.add (Time.after ?minutes !now, Atomic.fetch_and_add serial 1) event !agenda

  let rec run ~handle =
    match Agenda.min_binding_opt !agenda with
    | None -> ()
    | Some (((time, _) as key), event) -> agenda := Agenda.remove key !agenda; now := time; handle event; run ~handle
end

type customer = { id : int; arrived : Time.t; needs : int }

let simulate ?(seed = 2718) ?(trace = 0) ~tellers () =
  let module E = Engine (struct type t = [ `Arrive of int | `Leave of customer ] end) () in
  let rng = Random.State.make [| seed |] in
  let closing = Time.(after ~hours:3 start) and line = Queue.create () in
  let free = ref tellers and waits = ref [] in
  let serve () =
    if !free > 0 then Queue.take_opt line |> Option.iter (fun c ->
      decr free;
      waits := ((!E.now :> int) - (c.arrived :> int)) :: !waits;
      E.schedule (`Leave c) ~minutes:c.needs)
  in
  E.schedule (`Arrive 1);
  E.run ~handle:(fun event ->
    (match event with
     | `Arrive id ->
       let needs = 2 + Random.State.int rng 9 in
       Queue.push { id; needs; arrived = !E.now } line;
       if !E.now < closing then E.schedule ~minutes:(truncate (Random.State.float rng 7.)) (`Arrive (id + 1))
     | `Leave { id; _ } ->
       incr free;
       if id <= trace then Printf.printf "  %a customer %d leaves\n" Time.pp !E.now id);
    serve ());
  let n = List.length !waits in
  Printf.printf "%d tellers: %d served by %a, mean wait %.2f, longest %d\n" tellers n Time.pp !E.now
    (float (List.fold_left ( + ) 0 !waits) /. float n) (List.fold_left max 0 !waits)

let () =
  simulate ~tellers:1 ~trace:4 ();
  List.iter (fun tellers -> simulate () ~tellers) [ 2; 3 ];
  simulate ~seed:1 ~tellers:2 ()
