(* What OCaml 5 added to Stack, on generated arguments. Each line has a digest of the results. *)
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

let () = one "drop" Stack.drop
