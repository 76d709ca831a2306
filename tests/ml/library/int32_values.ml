(* Every value of Int32. *)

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
let show = Int32.to_string

let rec scrambled rounds =
  let low = Int32.of_int (below 1000000007) in
  if rounds = 0 then low else Int32.add (Int32.mul (scrambled (rounds - 1)) (Int32.of_int 1000000007)) low

let number () =
  if below 3 = 0 then pick [| Int32.zero; Int32.one; Int32.minus_one; Int32.max_int; Int32.min_int |]
  else
    let bits = scrambled 2 in
    Int32.shift_right bits (pick [| 0; 0; 7; 20 |])

let template () = pick [| "%d"; "%u"; "%x"; "%024X"; "%-25d"; "%+d"; "% i"; "%#x"; "%#o"; "%.12d"; "n = %22u" |]

let () =
  List.iter
    (fun (name, f) -> unary name f number show)
    [ ("neg", Int32.neg); ("succ", Int32.succ); ("pred", Int32.pred); ("abs", Int32.abs); ("lognot", Int32.lognot) ];
  List.iter
    (fun (name, f) -> binary name f number number show)
    [ ("add", Int32.add); ("sub", Int32.sub); ("mul", Int32.mul); ("div", Int32.div); ("rem", Int32.rem);
      ("unsigned_div", Int32.unsigned_div); ("unsigned_rem", Int32.unsigned_rem); ("logand", Int32.logand);
      ("logor", Int32.logor); ("logxor", Int32.logxor); ("min", Int32.min); ("max", Int32.max) ];
  List.iter
    (fun (name, f) -> binary name f number (fun () -> below 32) show)
    [ ("shift_left", Int32.shift_left); ("shift_right", Int32.shift_right);
      ("shift_right_logical", Int32.shift_right_logical) ];
  List.iter
    (fun (name, f) -> binary name f number number string_of_int)
    [ ("compare", Int32.compare); ("unsigned_compare", Int32.unsigned_compare) ];
  binary "equal" Int32.equal number number string_of_bool;
  binary "<" ( < ) number number string_of_bool;
  unary "of_int" Int32.of_int (fun () -> (below 2000001 - 1000000) * 987654321) show;
  unary "to_int" Int32.to_int number string_of_int;
  unary "unsigned_to_int" Int32.unsigned_to_int number (option string_of_int);
  unary "of_float" Int32.of_float (fun () -> Int32.to_float (number ()) /. 3.) show;
  unary "to_float" Int32.to_float number exact;
  unary "bits_of_float" Int32.bits_of_float (fun () -> Int32.to_float (number ()) /. 3.) show;
  List.iter
    (fun x -> print_endline (show (Int32.bits_of_float x)))
    [ -0.; infinity; 1e39; 3.4028235e38; 3.4028236e38; 1e-40; 7.1e-46; 7e-46; 5e-324; 16777217.; 16777219. ];
  unary "float_of_bits" Int32.float_of_bits number exact;
  binary "format" Int32.format template number Fun.id;
  unary "of_string" Int32.of_string (fun () -> show (number ()) ^ "0") show;
  List.iter
    (fun text -> print_endline (text ^ " " ^ option show (Int32.of_string_opt text)))
    [ ""; "-"; "+1_0"; "_1"; "0b101"; "0o17"; "0x"; "1l"; " 1";
      "2147483647"; "2147483648"; "-2147483648"; "-2147483649"; "0xffffffff"; "-0xffffffff";
      "0x100000000"; "0u4294967295"; "0u4294967296" ];
  print_endline (show (Int32.div Int32.min_int Int32.minus_one));
  print_endline (show (Int32.rem Int32.min_int Int32.minus_one))
