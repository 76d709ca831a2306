(* Sorting in the style of a Standard ML programmer: tupled arguments and local helpers. *)
let rec foldl (f, acc, l) = match l with [] -> acc | x :: xs -> foldl (f, f (x, acc), xs)
let rev l = foldl ((fun (x, acc) -> x :: acc), [], l)

let rec split = function
  | x :: y :: rest -> let (xs, ys) = split rest in (x :: xs, y :: ys)
  | l -> (l, [])

let mergesort (less, l) =
  let rec merge = function
    | ([], l) | (l, []) -> l
    | (x :: xs, y :: ys) -> if less (y, x) then y :: merge (x :: xs, ys) else x :: merge (xs, y :: ys)
  in
  let rec sort = function
    | ([] | [ _ ]) as l -> l
    | l -> let (a, b) = split l in merge (sort a, sort b)
  in
  sort l

let heapsort (less, l) =
  let a = Array.of_list l in
  let swap (i, j) = let t = a.(i) in a.(i) <- a.(j); a.(j) <- t in
  let rec sink (i, n) =
    let c = 2 * i + 1 in
    let c = if c + 1 < n && less (a.(c), a.(c + 1)) then c + 1 else c in
    if c < n && less (a.(i), a.(c)) then (swap (i, c); sink (c, n))
  in
  let n = Array.length a in
  for i = n / 2 downto 0 do sink (i, n) done;
  for last = n - 1 downto 1 do let ends = (0, last) in swap ends; sink ends done;
  Array.to_list a

let insertion ((less, l) as _problem) =
  let rec insert (x, sorted) =
    match sorted with y :: rest when less (y, x) -> y :: insert (x, rest) | _ -> x :: sorted in
  foldl (insert, [], l)

let rec gcd ((a, b) as pair) = if b = 0 then pair else gcd (b, a mod b)

let () =
  let numbers = List.init 25 (fun i -> (i * i * 7 + 3) mod 41) in
  let problem = ((fun (a, b) -> a < b), numbers) in
  List.iter
    (fun sort -> List.iter (Printf.printf "%d ") (sort problem); print_newline ())
    [ mergesort; heapsort; insertion ];
  let by_length (a, b) = String.length a < String.length b in
  print_endline (String.concat " " (rev (heapsort (by_length, [ "ccc"; "a"; "eeeee"; "bb" ]))));
  List.iter (fun (g, _) -> Printf.printf "%d\n" g) (List.map gcd [ (84, 36); (17, 5) ])
