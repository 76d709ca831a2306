(* Every value of Int64. *)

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
let show = Int64.to_string

let rec scrambled rounds =
  let low = Int64.of_int (below 1000000007) in
  if rounds = 0 then low else Int64.add (Int64.mul (scrambled (rounds - 1)) (Int64.of_int 1000000007)) low

let number () =
  if below 3 = 0 then pick [| Int64.zero; Int64.one; Int64.minus_one; Int64.max_int; Int64.min_int |]
  else
    let bits = scrambled 2 in
    Int64.shift_right bits (pick [| 0; 0; 7; 20 |])

(* These fit in an int of 63 bits. *)
let smaller () = Int64.shift_right (number ()) 2
let template () = pick [| "%d"; "%u"; "%x"; "%024X"; "%-25d"; "%+d"; "% i"; "%#x"; "%#o"; "%.12d"; "n = %22u" |]

let () =
  List.iter
    (fun (name, f) -> unary name f number show)
    [ ("neg", Int64.neg); ("succ", Int64.succ); ("pred", Int64.pred); ("abs", Int64.abs); ("lognot", Int64.lognot) ];
  List.iter
    (fun (name, f) -> binary name f number number show)
    [ ("add", Int64.add); ("sub", Int64.sub); ("mul", Int64.mul); ("div", Int64.div); ("rem", Int64.rem);
      ("unsigned_div", Int64.unsigned_div); ("unsigned_rem", Int64.unsigned_rem); ("logand", Int64.logand);
      ("logor", Int64.logor); ("logxor", Int64.logxor); ("min", Int64.min); ("max", Int64.max) ];
  List.iter
    (fun (name, f) -> binary name f number (fun () -> below 64) show)
    [ ("shift_left", Int64.shift_left); ("shift_right", Int64.shift_right);
      ("shift_right_logical", Int64.shift_right_logical) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_int)
    [ ("compare", Int64.compare); ("unsigned_compare", Int64.unsigned_compare) ];
  binary "equal" Int64.equal number number string_of_bool;
  binary "<" ( < ) number number string_of_bool;
  unary "of_int" Int64.of_int (fun () -> (below 2000001 - 1000000) * 987654321) show;
  unary "to_int" Int64.to_int smaller string_of_int;
  unary "unsigned_to_int" Int64.unsigned_to_int smaller (option string_of_int);
  unary "of_float" Int64.of_float (fun () -> Int64.to_float (number ()) /. 3.) show;
  unary "to_float" Int64.to_float number exact;
  unary "to_int32" Int64.to_int32 number Int32.to_string;
  unary "of_int32" Int64.of_int32 (fun () -> Int64.to_int32 (number ())) show;
  unary "to_nativeint" Int64.to_nativeint number Nativeint.to_string;
  unary "of_nativeint" Int64.of_nativeint (fun () -> Int64.to_nativeint (number ())) show;
  unary "bits_of_float" Int64.bits_of_float (fun () -> Int64.to_float (number ()) /. 3.) show;
  unary "float_of_bits" Int64.float_of_bits number exact;
  binary "format" Int64.format template number Fun.id;
  unary "of_string" Int64.of_string (fun () -> show (number ()) ^ "0") show;
  List.iter
    (fun text -> print_endline (text ^ " " ^ option show (Int64.of_string_opt text)))
    [ ""; "-"; "+1_0"; "_1"; "0b101"; "0o17"; "0x"; "1l"; " 1";
      "9223372036854775807"; "9223372036854775808"; "-9223372036854775808";
      "-9223372036854775809"; "0xffffffffffffffff"; "0x10000000000000000"; "0u18446744073709551615";
      "0u18446744073709551616" ];
  print_endline (show (Int64.div Int64.min_int Int64.minus_one));
  print_endline (show (Int64.rem Int64.min_int Int64.minus_one))
