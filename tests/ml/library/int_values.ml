(* Every value of Int, Bool and Unit. *)

let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let pick choices = choices.(below (Array.length choices))

let outcome run =
  try run () with
  | Failure message -> "Failure " ^ message
  | Invalid_argument message -> "Invalid_argument " ^ message
  | Division_by_zero -> "Division_by_zero"
  | End_of_file -> "End_of_file"
  | Not_found -> "Not_found"

let check name run =
  let digest = ref 0 in
  for _ = 1 to 20 do
    String.iter (fun c -> digest := ((!digest * 31) + Char.code c) mod 1000000007) (outcome run ^ ";")
  done;
  print_endline (name ^ " " ^ string_of_int !digest)

let unary name f make show = check name (fun () -> show (f (make ())))

let binary name f make_first make_second show =
  check name (fun () ->
    let first = make_first () in
    let second = make_second () in
    show (f first second))

let number () = if below 3 = 0 then below 3 - 1 else below 2000001 - 1000000
let truth () = below 2 = 0

let () =
  List.iter
    (fun (name, f) -> unary name f number string_of_int)
    [ ("neg", Int.neg); ("succ", Int.succ); ("pred", Int.pred); ("abs", Int.abs); ("lognot", Int.lognot) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_int)
    [ ("add", Int.add); ("sub", Int.sub); ("mul", Int.mul); ("div", Int.div); ("rem", Int.rem);
      ("logand", Int.logand); ("logor", Int.logor); ("logxor", Int.logxor); ("compare", Int.compare);
      ("min", Int.min); ("max", Int.max) ];
  List.iter
    (fun (name, f) -> binary name f number (fun () -> below 30) string_of_int)
    [ ("shift_left", Int.shift_left); ("shift_right", Int.shift_right) ];
  binary "shift_right_logical" Int.shift_right_logical (fun () -> below 999999) (fun () -> below 20) string_of_int;
  binary "equal" Int.equal number number string_of_bool;
  unary "to_float" Int.to_float number string_of_float;
  unary "of_float" Int.of_float (fun () -> float (number ()) /. 7.) string_of_int;
  unary "to_string" Int.to_string number Fun.id;
  List.iter (fun n -> print_endline (string_of_int n)) [ Int.zero; Int.one; Int.minus_one; Int.max_int + Int.min_int ];
  List.iter
    (fun (name, f) -> binary ("Bool." ^ name) f truth truth string_of_bool)
    [ ("&&", Bool.( && )); ("||", Bool.( || )); ("equal", Bool.equal) ];
  unary "Bool.not" Bool.not truth string_of_bool;
  binary "Bool.compare" Bool.compare truth truth string_of_int;
  unary "Bool.to_int" Bool.to_int truth string_of_int;
  unary "Bool.to_float" Bool.to_float truth string_of_float;
  unary "Bool.to_string" Bool.to_string truth Fun.id;
  binary "Unit.equal" Unit.equal ignore ignore string_of_bool;
  binary "Unit.compare" Unit.compare ignore ignore string_of_int;
  unary "Unit.to_string" Unit.to_string ignore Fun.id
