(* Every value of ArrayLabels, on generated arguments. Callbacks note their arguments too. *)
let seed = ref 1

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let int n = digest := ((!digest * 31) + (n land 0xffffffff) + 1) mod 1000000007
let bool truth = int (if truth then 1 else 0)
let char c = int (Char.code c)
let string text = int (String.length text); for at = 0 to String.length text - 1 do char text.[at] done
let float x = int (int_of_float x)
let option note = function None -> int 0 | Some x -> int 1; note x
let pair first second (x, y) = first x; second y
let rec list note = function [] -> int (-1) | x :: rest -> note x; list note rest
let array note items = int (Array.length items); for at = 0 to Array.length items - 1 do note items.(at) done
let rec seq note items = match items () with Seq.Nil -> int (-1) | Seq.Cons (x, rest) -> note x; seq note rest
let rec several count make = if count = 0 then [] else let x = make () in x :: several (count - 1) make
let numbers count = several count (fun () -> below 10)
let even x = int x; x mod 2 = 0
let double x = int x; 2 * x
let half x = if even x then Some (x / 2) else None
let mix x y = int x; int y; (3 * x) + y
let note2 x y = int x; int y
let less x y = note2 x y; x < y
let alike x y = note2 x y; x mod 2 = y mod 2
let by_third x y = compare (x mod 3) (y mod 3)
let step acc x = (mix acc x, x + 1)
let rec noisy items () = int 77; match items with [] -> Seq.Nil | x :: rest -> int x; Seq.Cons (x, noisy rest)

type case = { a : int array; b : int array; n : int; m : int; k : int }

let generate () =
  let a = Array.of_list (numbers (below 12)) in
  let b = Array.of_list (numbers (if below 3 = 0 then below 8 else Array.length a)) in
  let n = below 9 - 1 in
  let m = below 5 - 1 in
  let k = below 4 - 1 in
  { a; b; n; m; k }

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
  check "length" (fun { a; _ } -> int (ArrayLabels.length a));
  check "get" (fun { a; n; _ } -> int (ArrayLabels.get a n));
  check "set" (fun { a; n; m; _ } -> ArrayLabels.set a n m; array int a);
  check "unsafe_get" (fun { a; n; _ } -> if n >= 0 && n < Array.length a then int (ArrayLabels.unsafe_get a n));
  check "unsafe_set" (fun { a; n; m; _ } ->
    if n >= 0 && n < Array.length a then ArrayLabels.unsafe_set a n m; array int a);
  check "make" (fun { n; m; _ } -> array int (ArrayLabels.make m n));
  check "create" (fun { n; m; _ } -> array int (ArrayLabels.create m n));
  check "create_float" (fun { m; _ } -> int (Array.length (ArrayLabels.create_float m)));
  check "make_float" (fun { m; _ } -> int (Array.length (ArrayLabels.make_float m)));
  check "init" (fun { m; _ } -> array int (ArrayLabels.init m ~f:double));
  check "make_matrix" (fun { m; k; _ } ->
    let rows = ArrayLabels.make_matrix 0 ~dimy:k ~dimx:m in
    if m > 0 && k > 0 then rows.(0).(0) <- 1;
    array (array int) rows);
  check "create_matrix" (fun { m; k; _ } ->
    let rows = ArrayLabels.create_matrix 0 ~dimy:k ~dimx:m in
    if m > 0 && k > 0 then rows.(0).(0) <- 1;
    array (array int) rows);
  check "append" (fun { a; b; _ } -> array int (ArrayLabels.append a b));
  check "concat" (fun { a; b; _ } -> array int (ArrayLabels.concat [ [||]; a; b; a ]));
  check "sub" (fun { a; n; m; _ } -> array int (ArrayLabels.sub a ~len:m ~pos:n));
  check "copy" (fun { a; _ } -> let other = ArrayLabels.copy a in Array.fill a 0 (Array.length a) 0; array int other);
  check "fill" (fun { a; n; m; _ } -> ArrayLabels.fill a 99 ~len:m ~pos:n; array int a);
  check "blit" (fun { a; b; n; m; k } ->
    ArrayLabels.blit ~len:m ~dst_pos:n ~dst:a ~src_pos:k ~src:a;
    ArrayLabels.blit ~len:m ~dst_pos:k ~dst:b ~src_pos:n ~src:a;
    array int b);
  check "to_list" (fun { a; _ } -> list int (ArrayLabels.to_list a));
  check "of_list" (fun { n; _ } -> array int (ArrayLabels.of_list (numbers (n + 1))));
  check "iter" (fun { a; _ } -> ArrayLabels.iter a ~f:int);
  check "iteri" (fun { a; _ } -> ArrayLabels.iteri a ~f:note2);
  check "map" (fun { a; _ } -> array int (ArrayLabels.map a ~f:double));
  check "mapi" (fun { a; _ } -> array int (ArrayLabels.mapi a ~f:mix));
  check "fold_left" (fun { a; n; _ } -> int (ArrayLabels.fold_left a ~init:n ~f:mix));
  check "fold_left_map" (fun { a; n; _ } -> pair int (array int) (ArrayLabels.fold_left_map a ~init:n ~f:step));
  check "fold_right" (fun { a; n; _ } -> int (ArrayLabels.fold_right a ~init:n ~f:mix));
  check "iter2" (fun { a; b; _ } -> ArrayLabels.iter2 a b ~f:note2);
  check "map2" (fun { a; b; _ } -> array int (ArrayLabels.map2 a b ~f:mix));
  check "for_all" (fun { a; _ } -> bool (ArrayLabels.for_all a ~f:even));
  check "exists" (fun { a; _ } -> bool (ArrayLabels.exists a ~f:even));
  check "for_all2" (fun { a; b; _ } -> bool (ArrayLabels.for_all2 a b ~f:alike));
  check "exists2" (fun { a; b; _ } -> bool (ArrayLabels.exists2 a b ~f:less));
  check "mem" (fun { a; n; _ } -> bool (ArrayLabels.mem n ~set:a));
  check "memq" (fun { a; n; _ } -> bool (ArrayLabels.memq n ~set:a));
  check "find_opt" (fun { a; _ } -> option int (ArrayLabels.find_opt a ~f:even));
  check "find_map" (fun { a; _ } -> option int (ArrayLabels.find_map a ~f:half));
  check "split" (fun { a; _ } ->
    pair (array int) (array bool) (ArrayLabels.split (Array.map (fun x -> (x, x > 4)) a)));
  check "combine" (fun { a; b; _ } -> array (pair int int) (ArrayLabels.combine a b));
  check "sort" (fun { a; _ } -> ArrayLabels.sort a ~cmp:by_third; array int a);
  check "stable_sort" (fun { a; _ } -> ArrayLabels.stable_sort a ~cmp:by_third; array int a);
  check "fast_sort" (fun { a; _ } -> ArrayLabels.fast_sort a ~cmp:by_third; array int a);
  check "to_seq" (fun { a; _ } ->
    let items = ArrayLabels.to_seq a in Array.fill a 0 (Array.length a / 2) 0; seq int items);
  check "to_seqi" (fun { a; _ } -> seq (pair int int) (ArrayLabels.to_seqi a));
  check "of_seq" (fun { a; _ } -> array int (ArrayLabels.of_seq (noisy (Array.to_list a))));
  check "Floatarray.create" (fun { m; _ } -> int (Array.Floatarray.length (Array.Floatarray.create m)));
  check "Floatarray.set" (fun { n; _ } ->
    let xs = Array.Floatarray.create 5 in ArrayLabels.Floatarray.set xs n 7.; float (Array.Floatarray.get xs n));
  check "Floatarray.unsafe_set" (fun { n; _ } ->
    let xs = Array.Floatarray.create 9 in
    ArrayLabels.Floatarray.unsafe_set xs (n + 1) 7.;
    float (Array.Floatarray.unsafe_get xs (n + 1)))
