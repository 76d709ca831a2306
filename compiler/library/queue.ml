(* A ring, so that a queue which stays short allocates nothing. The positions count up for ever, and are taken modulo
   the size of the ring, which is a power of two. So each change is one store, and a call that is cut loses nothing. *)
type 'a t = { mutable ring : 'a array; mutable first : int; mutable stop : int }

exception Empty

let create () = { ring = [||]; first = 0; stop = 0 }
let length queue = queue.stop - queue.first
let is_empty queue = queue.stop = queue.first
let clear queue = queue.first <- queue.stop
let copy queue = { queue with ring = Array.copy queue.ring }
let cell queue position = position land (Array.length queue.ring - 1)
let at queue position = Array.unsafe_get queue.ring (cell queue position)

(* In two copies of the ring, every position has the element that it had. *)
let doubled ring filler =
  let size = Array.length ring in
  let wide = Array.unsafe_make (max 4 (2 * size)) filler in
  Array.unsafe_blit ring 0 wide 0 size;
  Array.unsafe_blit ring 0 wide size size;
  wide

let add x queue =
  if length queue = Array.length queue.ring then queue.ring <- doubled queue.ring x;
  Array.unsafe_set queue.ring (cell queue queue.stop) x;
  queue.stop <- queue.stop + 1

let push x queue = add x queue
let peek queue = if is_empty queue then raise Empty else at queue queue.first
let top queue = peek queue

let take queue =
  let x = peek queue in
  queue.first <- queue.first + 1;
  x

let pop queue = take queue
let drop queue = if is_empty queue then raise Empty else queue.first <- queue.first + 1
let peek_opt queue = if is_empty queue then None else Some (at queue queue.first)

let take_opt queue =
  let first = peek_opt queue in
  if not (is_empty queue) then queue.first <- queue.first + 1;
  first

let fold f start queue =
  let rec from position acc = if position >= queue.stop then acc else from (position + 1) (f acc (at queue position)) in
  from queue.first start

let iter f queue = fold (fun () x -> f x) () queue

let transfer source target =
  for _ = 1 to length source do
    let x = at source source.first in
    if length target = Array.length target.ring then target.ring <- doubled target.ring x;
    Array.unsafe_set target.ring (cell target target.stop) x;
    target.stop <- target.stop + 1;
    source.first <- source.first + 1
  done

let to_seq queue = Seq.map (at queue) (Seq.range queue.first queue.stop)
let add_seq queue items = Seq.iter (fun x -> add x queue) items

let of_seq items =
  let queue = create () in
  add_seq queue items;
  queue
