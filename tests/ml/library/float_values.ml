(* Every value of Float, except its arrays. *)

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

(* The sign of a NaN is not portable. *)
let signed () =
  let x = real () in
  if Float.is_nan x then 1. else x

let hexadecimal () =
  let digits count = String.init count (fun _ -> pick [| '0'; '0'; '1'; '8'; 'f'; 'A' |]) in
  let whole = digits (1 + below 3) in
  let fraction = digits (below 20) in
  "0x" ^ whole ^ "." ^ fraction ^ "p" ^ string_of_int (below 2000 - 1000)

let () =
  List.iter
    (fun (name, f) -> unary name f real exact)
    [ ("neg", Float.neg); ("succ", Float.succ); ("pred", Float.pred); ("abs", Float.abs); ("sqrt", Float.sqrt);
      ("trunc", Float.trunc); ("round", Float.round); ("ceil", Float.ceil); ("floor", Float.floor) ];
  List.iter
    (fun (name, f) -> unary name f real rounded)
    [ ("cbrt", Float.cbrt); ("exp", Float.exp); ("exp2", Float.exp2); ("log", Float.log); ("log10", Float.log10);
      ("log2", Float.log2); ("expm1", Float.expm1); ("log1p", Float.log1p); ("cos", Float.cos); ("sin", Float.sin);
      ("tan", Float.tan); ("acos", Float.acos); ("asin", Float.asin); ("atan", Float.atan); ("cosh", Float.cosh);
      ("sinh", Float.sinh); ("tanh", Float.tanh); ("acosh", Float.acosh); ("asinh", Float.asinh);
      ("atanh", Float.atanh); ("erf", Float.erf); ("erfc", Float.erfc) ];
  List.iter
    (fun (name, f) -> binary name f real real exact)
    [ ("add", Float.add); ("sub", Float.sub); ("mul", Float.mul); ("div", Float.div); ("rem", Float.rem);
      ("next_after", Float.next_after); ("min", Float.min); ("max", Float.max); ("min_num", Float.min_num);
      ("max_num", Float.max_num) ];
  List.iter
    (fun (name, f) -> binary name f real real rounded)
    [ ("pow", Float.pow); ("atan2", Float.atan2); ("hypot", Float.hypot) ];
  List.iter
    (fun (name, f) -> binary name f real real (pair exact exact))
    [ ("min_max", Float.min_max); ("min_max_num", Float.min_max_num) ];
  List.iter
    (fun (name, f) -> unary name f real string_of_bool)
    [ ("is_finite", Float.is_finite); ("is_infinite", Float.is_infinite); ("is_nan", Float.is_nan);
      ("is_integer", Float.is_integer) ];
  binary "fma" (fun a b -> Float.fma a b (real ())) real real exact;
  binary "fma cancels" (fun a b -> Float.fma a b (-.a *. b)) moderate moderate exact;
  binary "fma underflows" (fun a b -> Float.fma (a *. 1e-160) (b *. 1e-150) 5e-324) moderate moderate exact;
  binary "copy_sign" Float.copy_sign real signed exact;
  unary "sign_bit" Float.sign_bit signed string_of_bool;
  unary "frexp" Float.frexp real (pair exact string_of_int);
  binary "ldexp" Float.ldexp real (fun () -> pick [| 0; 3; -1030; -1070; 1023; 1030; 2090; -2060; -9999 |]) exact;
  unary "modf" Float.modf real (pair exact exact);
  unary "classify_float" Float.classify_float special class_name;
  binary "compare" Float.compare real real string_of_int;
  binary "equal" Float.equal special special string_of_bool;
  unary "hash" (fun x -> Float.hash x = Hashtbl.hash x) real string_of_bool;
  unary "of_int" Float.of_int (fun () -> below 1000 - 500) exact;
  unary "to_int" Float.to_int moderate string_of_int;
  unary "to_string" Float.to_string signed Fun.id;
  unary "of_string" Float.of_string (fun () -> exact (real ())) exact;
  unary "of_string hexadecimal" Float.of_string hexadecimal exact;
  List.iter
    (fun text -> print_endline (text ^ " " ^ option exact (Float.of_string_opt text)))
    [ ""; "1e"; " 1_0.5"; "1 "; "0x"; "0x."; "0x.8"; "0x1."; "0x1p"; "0xp1"; "0x1.2.3"; "-0x0"; "+0X1P-1"; "0x1p1_0";
      "0x1.00000000000008"; "0x1.00000000000018"; "0x1.00000000000008000000001"; "0x1.8p-1074"; "0x1p-1075";
      "0x1.1p-1075"; "0x1.fffffffffffff7p1023"; "0x1.fffffffffffff8p1023"; "0x1p99999999999999999999";
      "0x1p-99999999999999999999" ];
  List.iter
    (fun x -> print_endline (exact x))
    [ Float.zero; Float.one; Float.minus_one; Float.infinity; Float.neg_infinity; Float.nan; Float.pi;
      Float.max_float; Float.min_float; Float.epsilon; Float.log2 8.; Float.exp2 10. ]
