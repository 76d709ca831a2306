(* Every function of Queue, on generated arguments. Each line has a digest of the results. *)
let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + n + 1000) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let option show = function None -> int (-1) | Some x -> show x
let list show items = List.iter show items; int (-2)
let seq show items = Seq.iter show items; int (-3)
let rec generate count make = if count = 0 then [] else let x = make () in x :: generate (count - 1) make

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

let () =
  one "create" ignore;
  one "length" (fun queue -> int (Queue.length queue));
  one "is_empty" (fun queue -> bool (Queue.is_empty queue));
  one "add" (Queue.add 1);
  one "push" (Queue.push 2);
  one "take" (fun queue -> int (Queue.take queue));
  one "take_opt" (fun queue -> option int (Queue.take_opt queue));
  one "pop" (fun queue -> int (Queue.pop queue));
  one "peek" (fun queue -> int (Queue.peek queue));
  one "peek_opt" (fun queue -> option int (Queue.peek_opt queue));
  one "top" (fun queue -> int (Queue.top queue));
  one "clear" (fun queue -> Queue.clear queue; Queue.add 3 queue);
  one "copy" (fun queue -> let copy = Queue.copy queue in Queue.add 4 copy; Queue.add 5 queue; show copy);
  one "iter" (Queue.iter int);
  one "fold" (fun queue -> list int (Queue.fold (fun items x -> x :: items) [] queue));
  one "transfer" (fun queue -> let target = make (below 6) in Queue.transfer queue target; show target);
  one "to_seq" (fun queue -> seq int (Queue.to_seq queue));
  one "add_seq" (fun queue -> Queue.add_seq queue (List.to_seq (generate 5 item)));
  check "of_seq" (fun round -> show (Queue.of_seq (List.to_seq (generate round item))))
