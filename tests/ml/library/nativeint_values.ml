(* Every value of Nativeint. *)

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
let show = Nativeint.to_string

let rec scrambled rounds =
  let low = Nativeint.of_int (below 1000000007) in
  if rounds = 0 then low else Nativeint.add (Nativeint.mul (scrambled (rounds - 1)) (Nativeint.of_int 1000000007)) low

let number () =
  if below 3 = 0 then
    pick [| Nativeint.zero; Nativeint.one; Nativeint.minus_one; Nativeint.max_int; Nativeint.min_int |]
  else
    let bits = scrambled 2 in
    Nativeint.shift_right bits (pick [| 0; 0; 7; 20 |])

(* These fit in an int of 63 bits. *)
let smaller () = Nativeint.shift_right (number ()) 2
let template () = pick [| "%d"; "%u"; "%x"; "%024X"; "%-25d"; "%+d"; "% i"; "%#x"; "%#o"; "%.12d"; "n = %22u" |]

let () =
  List.iter
    (fun (name, f) -> unary name f number show)
    [ ("neg", Nativeint.neg); ("succ", Nativeint.succ); ("pred", Nativeint.pred); ("abs", Nativeint.abs);
      ("lognot", Nativeint.lognot) ];
  List.iter
    (fun (name, f) -> binary name f number number show)
    [ ("add", Nativeint.add); ("sub", Nativeint.sub); ("mul", Nativeint.mul); ("div", Nativeint.div);
      ("rem", Nativeint.rem); ("unsigned_div", Nativeint.unsigned_div); ("unsigned_rem", Nativeint.unsigned_rem);
      ("logand", Nativeint.logand); ("logor", Nativeint.logor); ("logxor", Nativeint.logxor); ("min", Nativeint.min);
      ("max", Nativeint.max) ];
  List.iter
    (fun (name, f) -> binary name f number (fun () -> below 64) show)
    [ ("shift_left", Nativeint.shift_left); ("shift_right", Nativeint.shift_right);
      ("shift_right_logical", Nativeint.shift_right_logical) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_int)
    [ ("compare", Nativeint.compare); ("unsigned_compare", Nativeint.unsigned_compare) ];
  binary "equal" Nativeint.equal number number string_of_bool;
  binary "<" ( < ) number number string_of_bool;
  unary "of_int" Nativeint.of_int (fun () -> (below 2000001 - 1000000) * 987654321) show;
  unary "to_int" Nativeint.to_int smaller string_of_int;
  unary "unsigned_to_int" Nativeint.unsigned_to_int smaller (option string_of_int);
  unary "of_float" Nativeint.of_float (fun () -> Nativeint.to_float (number ()) /. 3.) show;
  unary "to_float" Nativeint.to_float number exact;
  unary "to_int32" Nativeint.to_int32 number Int32.to_string;
  unary "of_int32" Nativeint.of_int32 (fun () -> Nativeint.to_int32 (number ())) show;
  print_endline (string_of_int Nativeint.size);
  binary "format" Nativeint.format template number Fun.id;
  unary "of_string" Nativeint.of_string (fun () -> show (number ()) ^ "0") show;
  List.iter
    (fun text -> print_endline (text ^ " " ^ option show (Nativeint.of_string_opt text)))
    [ ""; "-"; "+1_0"; "_1"; "0b101"; "0o17"; "0x"; "1l"; " 1";
      "9223372036854775807"; "9223372036854775808"; "-9223372036854775808";
      "-9223372036854775809"; "0xffffffffffffffff"; "0x10000000000000000"; "0u18446744073709551615";
      "0u18446744073709551616" ];
  print_endline (show (Nativeint.div Nativeint.min_int Nativeint.minus_one));
  print_endline (show (Nativeint.rem Nativeint.min_int Nativeint.minus_one))
