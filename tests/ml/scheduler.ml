(* Cooperative threads and channels, from continuations kept in mutable queues. *)
type 'a queue = { mutable front : 'a list; mutable back : 'a list }

let queue () = { front = []; back = [] }
let enqueue q x = q.back <- x :: q.back

let rec dequeue q =
  match q with
  | { front = []; back = [] } -> None
  | { front = []; back } -> q.front <- List.rev back; q.back <- []; dequeue q
  | { front = x :: rest; _ } -> q.front <- rest; Some x

type 'a channel = { senders : ('a * (unit -> unit)) queue; receivers : ('a -> unit) queue }

let ready : (unit -> unit) queue = queue ()
let spawn = enqueue ready
let channel () = { senders = queue (); receivers = queue () }

let send ch v k =
  match dequeue ch.receivers with
  | Some receiver -> spawn (fun () -> receiver v); spawn k
  | None -> enqueue ch.senders (v, k)

let receive ch k =
  match dequeue ch.senders with
  | Some (v, sender) -> spawn sender; spawn (fun () -> k v)
  | None -> enqueue ch.receivers k

let rec count_from n limit out () = if n <= limit then send out n (count_from (n + 1) limit out)

let rec sift p input out () =
  receive input (fun n -> if n mod p = 0 then sift p input out () else send out n (sift p input out))

let rec primes input report () =
  receive input @@ fun p ->
  send report (Printf.sprintf "<%d>" p) @@ fun () ->
  let next = channel () in
  spawn (sift p input next);
  primes next report ()

let () =
  let numbers = channel () and report = channel () in
  let rec printer () = receive report (fun s -> print_string s; printer ()) in
  List.iter spawn [ count_from 2 60 numbers; primes numbers report; printer ];
  let rec run switches = match dequeue ready with Some job -> job (); run (switches + 1) | None -> switches in
  Printf.printf "\n%d switches\n" (run 0)
