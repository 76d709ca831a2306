(* Every value of Complex. *)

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

let rounded x = if x <> x then "nan" else Printf.sprintf "%.9g" x
let show z = rounded z.Complex.re ^ " " ^ rounded z.Complex.im
let real () = if below 4 = 0 then 0. else float (below 601 - 300) /. 71.

let complex () =
  let re = real () in
  let im = real () in
  { Complex.re; im }

let () =
  List.iter
    (fun (name, f) -> unary name f complex show)
    [ ("neg", Complex.neg); ("conj", Complex.conj); ("inv", Complex.inv); ("sqrt", Complex.sqrt);
      ("exp", Complex.exp); ("log", Complex.log) ];
  List.iter
    (fun (name, f) -> binary name f complex complex show)
    [ ("add", Complex.add); ("sub", Complex.sub); ("mul", Complex.mul); ("div", Complex.div); ("pow", Complex.pow) ];
  List.iter
    (fun (name, f) -> unary name f complex rounded)
    [ ("norm2", Complex.norm2); ("norm", Complex.norm); ("arg", Complex.arg) ];
  binary "polar" Complex.polar real real show;
  List.iter (fun z -> print_endline (show z)) [ Complex.zero; Complex.one; Complex.i ];
  List.iter (fun x -> print_endline (show (Complex.sqrt { Complex.re = x; im = x }))) [ 1e308; -1e308; 1e-308 ]
