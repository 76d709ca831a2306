(* Every value of Seq, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let rec seq note items = match items () with Seq.Nil -> int (-1) | Seq.Cons (x, rest) -> note x; seq note rest
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let numbers count = several count (fun () -> below 10)
let even x = int x; x mod 2 = 0
let double x = int x; 2 * x
let half x = if even x then Some (x / 2) else None
let mix x y = int x; int y; (3 * x) + y
let note2 x y = int x; int y
let less x y = note2 x y; x < y
let rec noisy items () = int 77; match items with [] -> Seq.Nil | x :: rest -> int x; Seq.Cons (x, noisy rest)

type case = { xs : int list; ys : int list; a : int Seq.t; b : int Seq.t; n : int }

let generate () =
  let xs = numbers (below 7) in
  let ys = if below 4 = 0 then xs else numbers (below 7) in
  let a = noisy xs in
  let b = noisy ys in
  let n = below 9 - 1 in
  { xs; ys; a; b; n }

(* Prints the digest of all that 20 cases note, and the exceptions that they raise. *)
let check name test =
  let raised = ref [] in
  let failed message =
    string message;
    if not (List.exists (fun known -> known = message) !raised) then raised := message :: !raised
  in
  seed := 1;
  digest := 0;
  for _ = 1 to 20 do
    try test (generate ()) with
    | Invalid_argument message -> failed ("Invalid_argument " ^ message)
    | Failure message -> failed ("Failure " ^ message)
    | Not_found -> failed "Not_found"
  done;
  Printf.printf "%s %d" name !digest;
  List.fold_left (fun () message -> Printf.printf " [%s]" message) () !raised;
  print_newline ()

let () =
  check "empty" (fun _ -> seq int Seq.empty);
  check "return" (fun { n; _ } -> seq int (Seq.return n));
  check "cons" (fun { a; n; _ } -> seq int (Seq.cons n a));
  check "append" (fun { a; b; _ } -> seq int (Seq.append a b));
  check "map" (fun { a; _ } -> seq int (Seq.map double a));
  check "filter" (fun { a; _ } -> seq int (Seq.filter even a));
  check "filter_map" (fun { a; _ } -> seq int (Seq.filter_map half a));
  check "concat" (fun { a; b; _ } -> seq int (Seq.concat (Seq.map (fun x -> if even x then b else Seq.empty) a)));
  check "flat_map" (fun { a; b; _ } -> seq int (Seq.flat_map (fun x -> if even x then b else Seq.empty) a));
  check "concat_map" (fun { a; b; _ } -> seq int (Seq.concat_map (fun x -> if even x then b else Seq.empty) a));
  check "fold_left" (fun { a; n; _ } -> int (Seq.fold_left mix n a));
  check "iter" (fun { a; _ } -> Seq.iter int a);
  check "unfold" (fun { n; _ } -> seq int (Seq.unfold (fun x -> if less x 6 then Some (x * x, x + 1) else None) n))
