(* What OCaml 5 added to Queue, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007

let check name case =
  digest := 0;
  let raised = ref 0 in
  for round = 0 to 19 do
    try case round with Queue.Empty -> incr raised
  done;
  Printf.printf "%s %d, Queue.Empty %d times\n" name !digest !raised

let item () = below 1000
let show queue = int (Queue.length queue); Queue.iter int queue

(* Taking some out moves the start of the queue. *)
let make size =
  let queue = Queue.create () in
  for _ = 1 to size do
    Queue.add (item ()) queue;
    if below 3 = 0 then ignore (Queue.take queue)
  done;
  queue

let one name case = check name (fun round -> let queue = make round in case queue; show queue)

let () = one "drop" Queue.drop
