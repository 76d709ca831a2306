(* Copies with [with], mutable fields, punning, shared field names and records of functions. *)
type address = { street : string; number : int }
type account = { id : int; owner : string; home : address; mutable balance : int; mutable log : string list }
type ('a, 'b) labelled = { label : 'a; value : 'b }
type counter = { next : unit -> int; reset_to : int -> unit }
type flat = { x : int; y : int }
type solid = { x : int; y : int; z : int }

let open_account id owner = { owner; id; balance = 0; log = []; home = { number = id * 2; street = "Elm" } }

let deposit account amount =
  account.balance <- account.balance + amount;
  account.log <- Printf.sprintf "%d" amount :: account.log

let show { id; owner = who; home = { street; number }; balance; log } =
  Printf.printf "#%d %s, %d %s: %d [%s]\n" id who number street balance (String.concat " " log)

let relabel f r = { r with label = f r.label }

let counter step =
  let n = ref 0 in
  { next = (fun () -> n.contents <- n.contents + step; !n); reset_to = (fun v -> n := v) }

let area (p : flat) = p.x * p.y
let volume { x; y; z } = x * y * z

let () =
  let a = open_account 1 "Ada" in
  deposit a 50;
  let alias = a and copy = { a with id = 2; home = { a.home with street = "Oak" } } in
  deposit alias 7;
  deposit copy (-20);
  List.iter show [ a; copy ];
  let r = relabel String.length { label = "four"; value = [ 1.5 ] } in
  Printf.printf "%d %.1f\n" r.label (List.hd r.value);
  let c = counter 3 and d = counter 10 in
  ignore (c.next ());
  d.reset_to 100;
  let from_c = c.next () in
  Printf.printf "%d %d\n" from_c (d.next ());
  let cell = { contents = "made by hand" } in
  print_endline !cell;
  Printf.printf "%d %d\n" (area { x = 2; y = 3 }) (volume { x = 2; y = 3; z = 4 })
