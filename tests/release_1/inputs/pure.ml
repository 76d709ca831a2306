exception Bad of string * int list
type item = { name : string; price : int }
let[@export] total (items : item list) = List.fold_left (fun sum item -> sum + item.price) 0 items
let[@export] sieve (n : int) =
  let marks = Array.make (n + 1) true in
  let count = ref 0 in
  for i = 2 to n do
    if marks.(i) then (incr count; let j = ref (i * i) in while !j <= n do marks.(!j) <- false; j := !j + i done)
  done;
  !count
let[@export] distinct (words : string list) =
  let seen = Hashtbl.create 8 in
  List.iter (fun word -> Hashtbl.replace seen word ()) words;
  Hashtbl.length seen
let[@export] join (words : string list) =
  let buffer = Buffer.create 8 in
  List.iter (Buffer.add_string buffer) words;
  Printf.sprintf "%s:%04d" (Buffer.contents buffer) (List.length words)
let[@export] drain (n : int) =
  let queue = Queue.create () and stack = Stack.create () in
  for i = 1 to n do Queue.add i queue; Stack.push i stack done;
  Queue.pop queue + Stack.pop stack
let[@export] delayed (n : int) = let cell = lazy (n * 2) in Lazy.force cell + Lazy.force cell
let[@export] checked (n : int) = try if n < 0 then raise (Bad ("negative", [n])) else n with Bad (_, items) -> List.length items
let rec grow n items = if n = 0 then List.length items else grow (n - 1) (List.map succ (n :: items))
let[@export] sorted (items : int list) = let a = Array.of_list items in Array.sort compare a; Array.to_list a
let[@export] grow (n : int) (items : int list) = grow n items
