(* Every value of Stdlib, except channels and formats. *)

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

let option show = function Some x -> "Some " ^ show x | None -> "None"
let exact x = if x <> x then "nan" else Printf.sprintf "%.17g" x
let rounded x = if x <> x then "nan" else Printf.sprintf "%.10g" x
let pair show_first show_second (first, second) = show_first first ^ ", " ^ show_second second

let moderate () =
  let divisor = pick [| 7.; 1000.; 3001.; 1e9 |] in
  float (below 6001 - 3000) /. divisor

let special () = pick [| 0.; -0.; 1.; -1.; 0.5; -2.5; 8.; infinity; neg_infinity; nan; 1e300; 1e-300; 5e-324 |]
let real () = if below 3 = 0 then special () else moderate ()

let class_name = function
  | FP_normal -> "normal"
  | FP_subnormal -> "subnormal"
  | FP_zero -> "zero"
  | FP_infinite -> "infinite"
  | FP_nan -> "nan"

let number () = if below 3 = 0 then below 3 - 1 else below 2001 - 1000
let truth () = below 2 = 0
let list () = Array.to_list (Array.init (below 3) (fun _ -> below 2))
let numbers list = String.concat " " (List.map string_of_int list)
let text () = pick [| ""; "true"; "false"; "12"; "-0x1f"; "1_000"; "0b2"; "1.5e3"; "0x1.8p1"; "-inf"; "x" |]

let () =
  List.iter
    (fun (name, f) -> binary name f list list string_of_bool)
    [ ("=", ( = )); ("<>", ( <> )); ("<", ( < )); (">", ( > )); ("<=", ( <= )); (">=", ( >= )) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_bool)
    [ ("==", ( == )); ("!=", ( != )) ];
  List.iter
    (fun (name, f) -> binary name f list list numbers)
    [ ("min", min); ("max", max); ("@", ( @ )) ];
  List.iter
    (fun (name, f) -> binary name f truth truth string_of_bool)
    [ ("&&", ( && )); ("||", ( || )); ("&", ( & )); ("or", ( or )) ];
  List.iter
    (fun (name, f) -> unary name f number string_of_int)
    [ ("~-", ( ~- )); ("~+", ( ~+ )); ("succ", succ); ("pred", pred); ("abs", abs); ("lnot", lnot) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_int)
    [ ("+", ( + )); ("-", ( - )); ("*", ( * )); ("/", ( / )); ("mod", ( mod )); ("land", ( land )); ("lor", ( lor ));
      ("lxor", ( lxor )); ("compare", compare) ];
  List.iter
    (fun (name, f) -> binary name f (fun () -> below 99999) (fun () -> below 20) string_of_int)
    [ ("lsl", ( lsl )); ("lsr", ( lsr )); ("asr", ( asr )) ];
  List.iter
    (fun (name, f) -> unary name f real exact)
    [ ("~-.", ( ~-. )); ("~+.", ( ~+. )); ("sqrt", sqrt); ("ceil", ceil); ("floor", floor);
      ("abs_float", abs_float) ];
  List.iter
    (fun (name, f) -> binary name f real real exact)
    [ ("+.", ( +. )); ("-.", ( -. )); ("*.", ( *. )); ("/.", ( /. )); ("mod_float", mod_float) ];
  List.iter
    (fun (name, f) -> binary name f real real rounded)
    [ ("**", ( ** )); ("atan2", atan2); ("hypot", hypot) ];
  List.iter
    (fun (name, f) -> unary name f real rounded)
    [ ("exp", exp); ("log", log); ("log10", log10); ("expm1", expm1); ("log1p", log1p); ("cos", cos); ("sin", sin);
      ("tan", tan); ("acos", acos); ("asin", asin); ("atan", atan); ("cosh", cosh); ("sinh", sinh); ("tanh", tanh);
      ("acosh", acosh); ("asinh", asinh); ("atanh", atanh) ];
  List.iter
    (fun (name, f) -> unary name f number exact)
    [ ("float", float); ("float_of_int", float_of_int) ];
  List.iter
    (fun (name, f) -> unary name f moderate string_of_int)
    [ ("truncate", truncate); ("int_of_float", int_of_float) ];
  binary "copysign" copysign real moderate exact;
  unary "frexp" frexp real (pair exact string_of_int);
  binary "ldexp" ldexp real number exact;
  unary "modf" modf real (pair exact exact);
  unary "classify_float" classify_float special class_name;
  unary "not" not truth string_of_bool;
  unary "|>" (fun n -> n |> succ) number string_of_int;
  unary "@@" (fun n -> pred @@ n) number string_of_int;
  binary "^" ( ^ ) text text Fun.id;
  unary "char_of_int" (fun n -> int_of_char (char_of_int n)) number string_of_int;
  unary "bool_of_string" bool_of_string text string_of_bool;
  unary "bool_of_string_opt" bool_of_string_opt text (option string_of_bool);
  unary "int_of_string" int_of_string text string_of_int;
  unary "int_of_string_opt" int_of_string_opt text (option string_of_int);
  unary "float_of_string" float_of_string text exact;
  unary "float_of_string_opt" float_of_string_opt text (option exact);
  unary "string_of_float" string_of_float moderate Fun.id;
  unary "valid_float_lexem" valid_float_lexem text Fun.id;
  binary "fst and snd" (fun a b -> fst (a, b) - snd (a, b)) number number string_of_int;
  unary "ref" (fun n -> let cell = ref n in incr cell; cell := 2 * !cell; decr cell; !cell) number string_of_int;
  unary "ignore" ignore number Unit.to_string;
  unary "failwith" failwith text Fun.id;
  unary "invalid_arg" invalid_arg text Fun.id;
  unary "raise" raise (fun () -> pick [| Not_found; End_of_file |]) Fun.id;
  unary "raise_notrace" raise_notrace (fun () -> Failure (text ())) Fun.id;
  List.iter (fun x -> print_endline (exact x)) [ infinity; neg_infinity; nan; max_float; min_float; epsilon_float ];
  print_endline (string_of_int (max_int + min_int));
  List.iter
    (fun error ->
      try raise error with
      | Sys_error message | Undefined_recursive_module (message, _, _) -> print_endline message
      | Sys_blocked_io | Exit -> print_endline "no message")
    [ Sys_error "system"; Undefined_recursive_module ("file", 1, 2); Sys_blocked_io; Exit ];
  print_endline (string_of_int (Pervasives.succ (Stdlib.abs (-1))));
  Pervasives.output_string stdout "one channel\n"
