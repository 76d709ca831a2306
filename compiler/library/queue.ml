(* A ring, so that a queue which stays short allocates nothing. *)
type 'a t = { mutable ring : 'a array; mutable first : int; mutable size : int }

exception Empty

let create () = { ring = [||]; first = 0; size = 0 }
let length queue = queue.size
let is_empty queue = queue.size = 0
let clear queue = queue.size <- 0
let copy queue = { queue with ring = Array.copy queue.ring }
let position queue index = (queue.first + index) land (Array.length queue.ring - 1)
let nth queue index = Array.unsafe_get queue.ring (position queue index)

let add x queue =
  if queue.size = Array.length queue.ring then begin
    queue.ring <- Array.init (max 4 (2 * queue.size)) (fun index -> if index < queue.size then nth queue index else x);
    queue.first <- 0
  end;
  Array.unsafe_set queue.ring (position queue queue.size) x;
  queue.size <- queue.size + 1

let push x queue = add x queue
let peek queue = if queue.size = 0 then raise Empty else nth queue 0
let top queue = peek queue

let take queue =
  let x = peek queue in
  queue.first <- position queue 1;
  queue.size <- queue.size - 1;
  x

let pop queue = take queue
let peek_opt queue = if queue.size = 0 then None else Some (nth queue 0)
let take_opt queue = if queue.size = 0 then None else Some (take queue)

let fold f start queue =
  let rec from index acc = if index >= queue.size then acc else from (index + 1) (f acc (nth queue index)) in
  from 0 start

let iter f queue = fold (fun () x -> f x) () queue
let transfer source target = iter (fun x -> add x target) source; clear source
let to_seq queue = Seq.map (nth queue) (Seq.range 0 queue.size)
let of_seq items = let queue = create () in Seq.iter (fun x -> add x queue) items; queue
