(* As quick.ml, with each number in a box of its own, as it is in the paper: three words for each element of a list. *)
type number = { value : int }

let rec random_list (n, seed, tail) =
  if n = 0 then tail else random_list (n - 1, seed * 16807 mod 2147483647, { value = seed } :: tail)

let rec quick = function
  | [] -> []
  | [ x ] -> [ x ]
  | pivot :: others ->
    let rec partition (left, right, rest) =
      match rest with
      | [] -> quick left @ (pivot :: quick right)
      | x :: rest -> if x.value <= pivot.value then partition (x :: left, right, rest) else partition (left, x :: right, rest)
    in
    partition ([], [], others)

let rec ascending (count, last, l) =
  match l with x :: rest when x.value >= last -> ascending (count + 1, x.value, rest) | _ -> count

let () = Printf.printf "%d\n" (ascending (0, 0, quick (random_list (int_of_string Sys.argv.(1), 1, []))))
