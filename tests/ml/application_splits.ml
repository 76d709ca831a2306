(* Functions that print between their parameters, applied to every split of their arguments,
   as known and as unknown callees. *)
let say = print_string
let plain a b c d = say "<abcd>"; (1000 * a) + (100 * b) + (10 * c) + d
let stepwise a = say "<a>"; fun b -> say "<b>"; fun c -> say "<c>"; fun d -> plain a b c d
let halves a b = say "<ab>"; fun c d -> plain a b c d
let early a = say "<a>"; plain a
let late a b c = say "<abc>"; plain a b c
let finish n = Printf.printf " %d\n" n

let unknown f =
  finish (f 1 2 3 4);
  (let g = f 1 in say "|"; finish (g 2 3 4));
  (let g = f 1 2 in say "|"; finish (g 3 4));
  (let g = f 1 2 3 in say "|"; finish (g 4));
  (let g = f 1 in say "|"; let h = g 2 in say "|"; finish (h 3 4));
  (let g = f 1 in say "|"; let h = g 2 3 in say "|"; finish (h 4));
  (let g = f 1 2 in say "|"; let h = g 3 in say "|"; finish (h 4));
  let g = f 1 in say "|"; let h = g 2 in say "|"; let i = h 3 in say "|"; finish (i 4)

let () = List.iter unknown [ plain; stepwise; halves; early; late ]

let () =
  finish (stepwise 1 2 3 4 + 0);
  finish (halves 1 2 3 4);
  finish (early 1 2 3 4);
  finish (late 1 2 3 4);
  (let g = plain 1 in say "|"; let h = g 2 3 in say "|"; finish (h 4); finish (h 5));
  (let g = stepwise 1 in say "|"; finish (g 2 3 4); finish (g 5 6 7));
  (let g = stepwise 1 2 in say "|"; finish (g 3 4); finish (g 5 6));
  (let g = stepwise 1 2 3 in say "|"; finish (g 4); finish (g 5));
  (let g = halves 1 in say "|"; let h = g 2 in say "|"; let i = h 3 in say "|"; finish (i 4));
  (let g = halves 1 2 3 in say "|"; finish (g 4); finish (g 5));
  (let g = early 1 2 in say "|"; finish (g 3 4); finish (g 5 6));
  (let g = late 1 2 in say "|"; let h = g 3 in say "|"; finish (h 4); finish (h 5));
  let _unused = stepwise 1 2 in
  let once = plain (say "[argument]"; 9) in
  finish (once 1 1 1);
  finish (once 2 2 2)

(* A parameter's pattern is matched when that argument arrives. *)
let reads { contents = seen } () = seen
let id x = say "<id>"; x

let () =
  let cell = ref 1 in
  let later = reads cell in
  cell := 2;
  finish (later ());
  finish (id id id halves 1 2 3 4);
  let line = Printf.printf "%s-%d-%c\n" "late" in
  say "first\n";
  line 1 'a';
  line 2 'b'
