type 'a t = { mutable items : 'a array; mutable size : int }

exception Empty

let create () = { items = [||]; size = 0 }
let length stack = stack.size
let is_empty stack = stack.size = 0
let clear stack = stack.size <- 0
let copy stack = { stack with items = Array.copy stack.items }

let push x stack =
  if stack.size = Array.length stack.items then
    stack.items <- Array.append stack.items (Array.make (max 4 stack.size) x);
  Array.unsafe_set stack.items stack.size x;
  stack.size <- stack.size + 1

let top stack = if stack.size = 0 then raise Empty else Array.unsafe_get stack.items (stack.size - 1)
let pop stack = let x = top stack in stack.size <- stack.size - 1; x
let drop stack = if stack.size = 0 then raise Empty else stack.size <- stack.size - 1
let top_opt stack = if stack.size = 0 then None else Some (top stack)
let pop_opt stack = if stack.size = 0 then None else Some (pop stack)
let fold f start stack = Array.fold_right (fun x acc -> f acc x) (Array.sub stack.items 0 stack.size) start
let iter f stack = fold (fun () x -> f x) () stack
let to_seq stack = List.to_seq (List.rev (fold (fun items x -> x :: items) [] stack))
let add_seq stack items = Seq.iter (fun x -> push x stack) items

let of_seq items =
  let stack = create () in
  add_seq stack items;
  stack
