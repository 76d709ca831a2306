(* Every function of Stack, on generated arguments. Each line has a digest of the results. *)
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
    try case round with Stack.Empty -> incr raised
  done;
  Printf.printf "%s %d, Stack.Empty %d times\n" name !digest !raised

let item () = below 1000
let show stack = int (Stack.length stack); Stack.iter int stack

let make size =
  let stack = Stack.create () in
  for _ = 1 to size do
    Stack.push (item ()) stack;
    if below 3 = 0 then ignore (Stack.pop stack)
  done;
  stack

let one name case = check name (fun round -> let stack = make round in case stack; show stack)

let () =
  one "create" ignore;
  one "length" (fun stack -> int (Stack.length stack));
  one "is_empty" (fun stack -> bool (Stack.is_empty stack));
  one "push" (Stack.push 2);
  one "pop" (fun stack -> int (Stack.pop stack));
  one "pop_opt" (fun stack -> option int (Stack.pop_opt stack));
  one "top" (fun stack -> int (Stack.top stack));
  one "top_opt" (fun stack -> option int (Stack.top_opt stack));
  one "clear" (fun stack -> Stack.clear stack; Stack.push 3 stack);
  one "copy" (fun stack -> let copy = Stack.copy stack in Stack.push 4 copy; Stack.push 5 stack; show copy);
  one "iter" (Stack.iter int);
  one "fold" (fun stack -> list int (Stack.fold (fun items x -> x :: items) [] stack));
  one "to_seq" (fun stack -> let items = Stack.to_seq stack in Stack.clear stack; Stack.push 6 stack; seq int items);
  one "add_seq" (fun stack -> Stack.add_seq stack (List.to_seq (generate 5 item)));
  check "of_seq" (fun round -> show (Stack.of_seq (List.to_seq (generate round item))))
