(* A beginner's script: global state, long chains of if, and printing piece by piece. *)
let year = ref 2024;;
let names = [|"January";"February";"March";"April";"May";"June";"July";"August";"September";"October";"November";"December"|];;

let leap y = if y mod 400 = 0 then true else if y mod 100 = 0 then false else y mod 4 = 0;;

let days m =
  if m = 2 then (if leap !year then 29 else 28)
  else if m = 4 || m = 6 || m = 9 || m = 11 then 30
  else 31;;

let weekday m d =
  let total = ref (d - 1) in
  for y = 1900 to !year - 1 do total := !total + (if leap y then 366 else 365) done;
  for k = 1 to m - 1 do total := !total + days k done;
  !total mod 7;;

let roman n =
  let n = ref n and s = ref "" in
  let digit value letters = while !n >= value do s := !s ^ letters; n := !n - value done in
  digit 1000 "M"; digit 900 "CM"; digit 500 "D"; digit 400 "CD"; digit 100 "C"; digit 90 "XC";
  digit 50 "L"; digit 40 "XL"; digit 10 "X"; digit 9 "IX"; digit 5 "V"; digit 4 "IV"; digit 1 "I";
  !s;;

let month m =
  print_string (names.(m-1)); print_string " "; print_string (roman !year); print_newline();
  print_string (String.make (3 * weekday m 1) ' ');
  for d = 1 to days m do
    if d < 10 then print_string " ";
    print_int d;
    if weekday m d = 6 || d = days m then print_newline() else print_string " "
  done;;

month 2;;
year := 1999;;
month 12;;

let unlucky = ref [];;
for m = 12 downto 1 do
  if weekday m 13 == 4 then unlucky := names.(m-1) :: !unlucky
done;;
print_endline ("Friday the 13th: " ^ String.concat ", " !unlucky);;
