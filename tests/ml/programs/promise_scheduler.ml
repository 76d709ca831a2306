(* Cooperative threads with promises and a virtual clock, in the style of Lwt. *)
module Promise : sig
  type 'a t
  type 'a resolver
  type 'a state = Pending | Done of 'a | Failed of exn
  val wait : unit -> 'a t * 'a resolver
  val wakeup : 'a resolver -> 'a -> unit
  val return : 'a -> 'a t
  val state : 'a t -> 'a state
  val catch : (unit -> 'a t) -> (exn -> 'a t) -> 'a t
  val pick : 'a t list -> 'a t
  module Syntax : sig
    val ( let* ) : 'a t -> ('a -> 'b t) -> 'b t
    val ( and* ) : 'a t -> 'b t -> ('a * 'b) t
  end
end = struct
  type 'a state = Pending | Done of 'a | Failed of exn
  type 'a t = { mutable state : 'a state; waiters : ('a state -> unit) Queue.t }
  type 'a resolver = 'a t

  let make state = { state; waiters = Queue.create () }
  let wait () = let p = make Pending in (p, p)
  let return x = make (Done x)
  let state p = p.state
  let settle p s = match p.state with Pending -> p.state <- s; Queue.iter (( |> ) s) p.waiters | _ -> ()
  let wakeup p x = settle p (Done x)
  let upon p f = match p.state with Pending -> Queue.add f p.waiters | s -> f s
  let guard f x = try f x with e -> make (Failed e)

  let chain ~ok ~error p =
    let q = make Pending in
    upon p (fun s ->
      let next = (match s with Done x -> guard ok x | Failed e -> guard error e) [@warning "-8"] in
      upon next (settle q));
    q

  let catch f error = chain (guard f ()) ~ok:return ~error
  let pick ps = let q = make Pending in List.iter (fun p -> upon p (settle q)) ps; q

  module Syntax = struct
    let ( let* ) p ok = chain p ~ok ~error:raise
    let ( and* ) a b = let* x = a in let* y = b in return (x, y)
  end
end

open Promise.Syntax

module Clock = struct
  module Timers = Map.Make (Float)
  let now = ref 0.
  let timers = ref Timers.empty

  let sleep seconds =
    let p, r = Promise.wait () in
    timers := Timers.update (!now +. seconds) (fun rs -> Some (Option.value rs ~default:[] @ [ r ])) !timers;
    p

  let rec run : 'a. 'a Promise.t -> 'a = fun p ->
    match (Promise.state p, Timers.min_binding_opt !timers) with
    | Done x, _ -> x
    | Failed e, _ -> raise e
    | Pending, None -> failwith "deadlock"
    | Pending, Some (time, rs) ->
      now := time;
      timers := Timers.remove time !timers;
      List.iter (fun r -> Promise.wakeup r ()) rs;
      run p
end

exception Timeout of float

let say fmt = Printf.printf ("[%5.2f] " ^^ fmt ^^ "\n") !Clock.now

let fetch ?(latency = 1.) name =
  let* () = Clock.sleep latency in
  say "%s arrived" name;
  Promise.return (String.length name)

let within ~seconds p = Promise.pick [ p; (let* () = Clock.sleep seconds in raise (Timeout seconds)) ]

let rec retry ?(seconds = 0.5) job =
  Promise.catch (fun () -> within (job ()) ~seconds) @@ function
  | Timeout s -> say "gave up after %gs" s; retry ~seconds:(2. *. s) job
  | e -> raise e

let () =
  let index = fetch "index" in
  let style = fetch "stylesheet" ~latency:0.25 in
  let total = Clock.run (let* a = index and* b = style and* c = Promise.return 100 in Promise.return (a + b + c)) in
  say "total %d" total;
  let size = Clock.run (retry (fun () -> fetch ~latency:1.75 "video")) in
  say "size %d" size;
  try Fun.protect ~finally:(fun () -> say "shutting down") (fun () -> Clock.run (fst (Promise.wait ())))
  with Failure _ as e -> say "%s" (Printexc.to_string e)
