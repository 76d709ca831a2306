exception Undefined of int
exception Pair of string * int list

let runs = ref 0
let show cell = print_endline (try Lazy.force cell with Pair (text, items) -> text ^ string_of_int (List.length items) | Undefined n -> string_of_int n | Lazy.Undefined -> "undefined")
let twice cell = show cell; show cell; Printf.printf "%d %b\n" !runs (Lazy.is_val cell)
let () = twice (lazy (incr runs; raise (Pair ("a" ^ "b", List.init !runs succ))))
let () = twice (Lazy.from_fun (fun () -> incr runs; List.iter (fun n -> raise (Undefined n)) [ !runs ]; ""))
let () = twice (lazy (incr runs; try raise Exit with Exit -> "caught"))
let inner = lazy (incr runs; raise (Undefined !runs))
let () = twice (lazy (Lazy.force inner)); twice inner
let knot = ref (lazy "")
let () = knot := lazy (incr runs; Lazy.force !knot); twice !knot
