(* Tofte and Talpin, section 6.2: list quicksort of n random numbers. Prints the length of the sorted result. *)
let rec random_list (n, seed, tail) =
  if n = 0 then tail else random_list (n - 1, seed * 16807 mod 2147483647, seed :: tail)

let rec quick = function
  | [] -> []
  | [ x ] -> [ x ]
  | (pivot : int) :: others ->
    let rec partition (left, right, rest) =
      match rest with
      | [] -> quick left @ (pivot :: quick right)
      | x :: rest -> if x <= pivot then partition (x :: left, right, rest) else partition (left, x :: right, rest)
    in
    partition ([], [], others)

let rec ascending (count, last, l) =
  match l with x :: rest when x >= last -> ascending (count + 1, x, rest) | _ -> count

let () = Printf.printf "%d\n" (ascending (0, 0, quick (random_list (int_of_string Sys.argv.(1), 1, []))))
