(* Precedence, scoping, annotations and the older top-level style. *)
type 'a pair = 'a * 'a
type name = string
type ('k, 'v) table = ('k * 'v) list
type transform = int -> int;;

let ( +| ) (a, b) (c, d) = (a + c, b + d)
let ( *| ) k (a, b) = (k * a, k * b)
let ( ^^^ ) a b = "(" ^ a ^ b ^ ")"
let ( >> ) f g x = g (f x)
let ( !! ) r = !(!r)
let ( @? ) (t : ('k, 'v) table) (k : 'k) : 'v option = List.assoc_opt k t
let ( **. ) a b = a - b
let ( % ) a b = ((a mod b) + b) mod b;;

print_endline ("a" ^^^ "b" ^^^ "c");;

let flip ((a, b) : 'a pair) : 'a pair = b, a
let double : transform = fun n -> n * 2
let x = 1
let x = x + 1 and y = x
let x' = x * 10 and _ignored = ();;

let a, b = flip ((1, 2) +| 3 *| (10, 20)) in
Printf.printf "%d %d %d %d %d\n" a b x y x';;

let _ = print_int @@ (double >> succ >> double) @@ 1 + 2; print_newline ();;

begin
  if x > 5 then print_string "skipped"; print_string "always ";
  if x > 0 then if y > 5 then print_string "inner" else print_string "dangling ";
  print_int (if x = 2 then 10 else 20 + 1);
  print_int (1 + let z = 2 in z * 3);
  print_int (1 + match x with 2 -> 1 | _ -> 0);
  print_int (10 **. 4 **. 3);
  print_int (-7 % 5);
  print_int (x -1);
  print_int (- x * 3 + !!(ref (ref 9)));
  print_newline ()
end;;

for i = 3 downto 1 do print_int i done;;
for _ = 1 to 0 do print_string "never" done;;

let () =
  let noisy name v = print_string name; v in
  if noisy " a" false && noisy " b" true || noisy " c" true && not (noisy " d" false) then print_endline " yes";
  let limit = ref 3 in
  for i = 1 to !limit do decr limit; print_int i done;
  let r = ref (0, 0) in
  r := 1, 2;
  let who : name = "n" and items = [ 1, "one"; 2, "two"; ] in
  (match items @? snd !r with Some s -> print_string (who ^ s) | None -> ());
  let ( + ) = ( ^ ) in
  print_endline ("shadowed" + "!");
  print_int (List.length (1 :: 2 :: [] @ [ 3 ] : int list));
  print_endline (string_of_bool (List.fold_left ( && ) true [ 1 < 2 = true; List.fold_left ( || ) false [] ]))
