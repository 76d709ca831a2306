(* Natural numbers as lists of base-10000 digits, least significant first. *)
let base = 10000
let rec of_int n = if n = 0 then [] else (n mod base) :: of_int (n / base)

let rec add_carry carry a b =
  match (a, b) with
  | [], [] -> of_int carry
  | [], d :: rest | d :: rest, [] -> ((d + carry) mod base) :: add_carry ((d + carry) / base) rest []
  | x :: a, y :: b ->
    let s = x + y + carry in
    (s mod base) :: add_carry (s / base) a b

let ( +: ) = add_carry 0

let scale k n =
  let digits, carry =
    List.fold_left (fun (acc, carry) d -> let p = (d * k) + carry in ((p mod base) :: acc, p / base)) ([], 0) n in
  List.rev_append digits (of_int carry)

let rec ( *: ) a = function [] -> [] | [ d ] -> scale d a | d :: rest -> scale d a +: (0 :: (a *: rest))

let to_string n =
  match List.rev n with
  | [] -> "0"
  | top :: rest -> String.concat "" (string_of_int top :: List.map (Printf.sprintf "%04d") rest)

let rec power b e =
  if e = 0 then [ 1 ] else if e mod 2 = 0 then power (b *: b) (e / 2) else b *: power b (e - 1)

let fibonacci n =
  let rec go (a, b) i = if i = n then a else go (b, a +: b) (i + 1) in
  go ([], [ 1 ]) 0

let () =
  let factorial = ref [ 1 ] in
  for i = 2 to 40 do factorial := scale i !factorial done;
  List.iter (fun n -> print_endline (to_string n)) [ !factorial; power (of_int 2) 200; fibonacci 300; fibonacci 0 ]
