(* A compiler from expressions to a stack machine with jumps, and the machine. *)
type expr = Lit of int | Arg | Op of char * expr * expr | IfZero of expr * expr * expr | Recur of expr
type instr = Push of int | Load | Arith of (int -> int -> int) | JumpIfNot of int | Jump of int | Call | Return
type machine = { mutable pc : int; mutable sp : int; stack : int array; mutable frames : (int * int) list }

exception Halt of int

let operators = [ ('+', ( + )); ('-', ( - )); ('*', ( * )); ('/', ( / )) ]

let rec emit = function
  | Lit n -> [ Push n ]
  | Arg -> [ Load ]
  | Op (c, a, b) -> emit a @ emit b @ [ Arith (List.assoc c operators) ]
  | Recur e -> emit e @ [ Call ]
  | IfZero (test, yes, no) ->
    let yes = emit yes and no = emit no in
    List.concat [ emit test; [ JumpIfNot (List.length yes + 1) ]; yes; [ Jump (List.length no) ]; no ]

let execute code input =
  let m = { pc = 0; sp = 0; stack = Array.make 32 0; frames = [ (-1, input) ] } in
  let push v = m.stack.(m.sp) <- v; m.sp <- m.sp + 1 in
  let pop () = m.sp <- m.sp - 1; m.stack.(m.sp) in
  try
    while true do
      let instr = code.(m.pc) in
      m.pc <- m.pc + 1;
      match instr with
      | Push n -> push n
      | Load -> push (snd (List.hd m.frames))
      | Arith f -> let b = pop () in let a = pop () in push (f a b)
      | JumpIfNot d -> if pop () <> 0 then m.pc <- m.pc + d
      | Jump d -> m.pc <- m.pc + d
      | Call -> let v = pop () in m.frames <- (m.pc, v) :: m.frames; m.pc <- 0
      | Return -> (
        match m.frames with
        | [ _ ] | [] -> raise (Halt (pop ()))
        | (back, _) :: rest -> m.pc <- back; m.frames <- rest)
    done;
    assert false
  with
  | Halt v -> Ok v
  | Division_by_zero -> Error "division by zero"
  | Invalid_argument _ -> Error (Printf.sprintf "stack overflow at depth %d" (List.length m.frames))

let () =
  let less k = Op ('-', Arg, Lit k) in
  let factorial = IfZero (Arg, Lit 1, Op ('*', Arg, Recur (less 1))) in
  let fib = IfZero (Arg, Lit 0, IfZero (less 1, Lit 1, Op ('+', Recur (less 1), Recur (less 2)))) in
  List.iter
    (fun (e, input) ->
      match execute (Array.of_list (emit e @ [ Return ])) input with
      | Ok v -> Printf.printf "%d\n" v
      | Error why -> print_endline why)
    [ (factorial, 12); (fib, 11); (Op ('/', Lit 1, less 3), 3); (factorial, -1) ]
