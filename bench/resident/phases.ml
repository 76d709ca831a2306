(* Gives most of the limit to the stack, to small pages, and to one array in turn; then passes it. *)
let rec count n = if n = 0 then 0 else 1 + count (n - 1)
let rec nest n = if n = 0 then 0 else let a = Array.make 20 n in let r = nest (n - 1) in r + a.(r land 7)

let () =
  let limit = int_of_string Sys.argv.(1) in
  for _ = 1 to 2 do
    print_int (count (limit / 48));
    print_int (nest (limit / 1000));
    print_int (Array.length (Array.make (limit / 11) 0))
  done;
  print_int (count limit)
