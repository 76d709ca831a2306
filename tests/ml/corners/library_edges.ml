(* Library functions at the edges of their domains. The expected output is OCaml's. *)
let attempt name f =
  let outcome =
    try f () with
    | Invalid_argument text -> "Invalid_argument " ^ text
    | Failure text -> "Failure " ^ text
    | Not_found -> "Not_found"
    | Division_by_zero -> "Division_by_zero"
    | Queue.Empty -> "Queue.Empty"
    | Stack.Empty -> "Stack.Empty"
  in
  Printf.printf "%s: %s\n" name outcome

let int = string_of_int
let bool = string_of_bool
let float x = if x <> x then "nan" else Printf.sprintf "%.14g" x
let list show items = "[" ^ String.concat ";" (List.map show items) ^ "]"
let ints = list int
let array items = ints (Array.to_list items)
let option show = function None -> "None" | Some x -> "Some " ^ show x
let quoted = Printf.sprintf "%S"
let each items f = List.iter f items
let indices = [ -1; 0; 2; 3; 4; max_int; min_int ]
let floats = [ 0.; -0.; 0.5; -1.5; 2.5; 1e200; -3e-200; 5e-324; max_float; infinity; neg_infinity; 0. /. 0. ]
let row name items f = attempt name (fun () -> list (fun x -> try f x with Invalid_argument m -> m | Failure m -> m | Not_found -> "-") items)

let () =
  each [ "hypot", hypot; "Float.min", Float.min; "Float.max", Float.max; "min", min; "max", max; "mod_float", mod_float;
         "**", ( ** ); "atan2", atan2; "/.", ( /. ) ]
    (fun (name, f) -> each floats (fun x -> row name floats (fun y -> float (f x y))));
  each [ "round", Float.round; "trunc", Float.trunc; "floor", floor; "ceil", ceil; "sqrt", sqrt; "exp", exp; "log", log;
         "log10", log10; "sin", sin; "cos", cos; "tan", tan; "asin", asin; "acos", acos; "atan", atan; "sinh", sinh;
         "cosh", cosh; "tanh", tanh; "abs", abs_float ]
    (fun (name, f) -> row name floats (fun x -> float (f x)));
  row "is_integer" floats (fun x -> bool (Float.is_integer x));
  each floats (fun x -> row "compare" floats (fun y -> int (compare x y) ^ bool (Float.equal x y) ^ bool ([ x ] <= [ y ])));
  row "string_of_float" [ 0.; -0.; 1e12; 123456789012.; 1e-5; 0.1; infinity; neg_infinity ] string_of_float;
  let numbers = [ ""; "-"; "+1"; "-0"; "0x"; "-0b11"; "0o17"; "0u12"; "1_0"; "_1"; "1_"; " 1"; "1 "; "1e3"; "."; "1."; ".5";
                  "1e"; "inf"; "-Infinity"; "nan"; "1__.0_1"; "99999999999999999999" ] in
  row "int_of_string" ("0x1F" :: numbers) (fun text -> int (int_of_string text));
  row "float_of_string" numbers (fun text -> float (float_of_string text));
  row "bool_of_string" [ "true"; "True"; "" ] (fun text -> bool (bool_of_string text));
  each [ 7; -7; 0 ] (fun a -> each [ 2; -2; 0 ] (fun b -> attempt "/" (fun () -> int (a / b) ^ " " ^ int (a mod b))));
  row "chr" [ -1; 0; 34; 39; 92; 127; 255; 256 ] (fun code -> Char.escaped (Char.chr code));
  row "char_of_int" [ -1; 0; 34; 39; 92; 127; 255; 256 ] (fun code -> String.escaped (String.make 1 (char_of_int code)))

let () =
  let three = [ 1; 2; 3 ] in
  row "List.nth" indices (fun at -> int (List.nth three at));
  row "List.nth_opt" indices (fun at -> option int (List.nth_opt three at));
  row "List.init" [ -1; 0; 2 ] (fun count -> ints (List.init count succ));
  row "List.compare_length_with" indices (fun count -> int (List.compare_length_with three count));
  let lists = [ []; [ 1 ]; three; [ 3; 1; 3; 2 ] ] in
  each [ "hd", (fun l -> [ List.hd l ]); "tl", List.tl; "sort_uniq", List.sort_uniq compare; "map2", List.map2 ( + ) three;
         "rev_map2", List.rev_map2 ( + ) three; "merge", List.merge compare three; "filteri", List.filteri (fun at _ -> at > 0);
         "combine", (fun l -> List.map fst (List.combine l three)); "iter2", (fun l -> List.iter2 (fun _ _ -> ()) l three; l);
         "fold_left2", List.fold_left2 (fun l a b -> a :: b :: l) [] three;
         "fold_right2", (fun l -> List.fold_right2 (fun a b l -> a :: b :: l) three l []);
         "for_all2", (fun l -> if List.for_all2 ( = ) three l then l else []);
         "exists2", (fun l -> if List.exists2 ( > ) three l then l else []);
         "find", (fun l -> [ List.find (( < ) 1) l ]); "compare", (fun l -> [ List.compare compare l three; List.compare_lengths l three ]);
         "assoc", (fun l -> [ List.assoc 3 (List.mapi (fun at x -> (x, at)) l) ]);
         "remove_assoc", (fun l -> List.map snd (List.remove_assoc 3 (List.mapi (fun at x -> (x, at)) l))) ]
    (fun (name, f) -> row ("List." ^ name) lists (fun l -> ints (f l)));
  let fresh () = [| 1; 2; 3 |] in
  each [ "map2", Array.map2 ( + ); "append", Array.append; "combine", (fun a b -> Array.map fst (Array.combine a b));
         "iter2", (fun a b -> Array.iter2 (fun _ _ -> ()) a b; a); "for_all2", (fun a b -> if Array.for_all2 ( = ) a b then a else b);
         "exists2", (fun a b -> if Array.exists2 ( > ) a b then a else b); "compare", (fun a b -> [| compare a b |]);
         "sort", (fun _ b -> Array.sort compare b; b); "stable_sort", (fun _ b -> Array.stable_sort compare b; b) ]
    (fun (name, f) -> row ("Array." ^ name) lists (fun l -> array (f (fresh ()) (Array.of_list l))));
  row "Array.get" indices (fun at -> int (fresh ()).(at));
  row "Array.make" [ -1; 0; 2 ] (fun count -> array (Array.make count 1));
  row "Array.init" [ -1; 0; 2 ] (fun count -> array (Array.init count succ));
  row "Array.make_matrix" [ -1, 1; 1, -1; 0, -1; 2, 0 ] (fun (rows, columns) -> int (Array.length (Array.make_matrix rows columns 0)));
  row "String.make" [ -1; 0; 2 ] (fun count -> String.make count 'a' ^ String.init count Char.unsafe_chr |> quoted);
  let buffer () = let buffer = Buffer.create 0 in Buffer.add_string buffer "abc"; buffer in
  let changed f = let bytes = Bytes.of_string "abc" in f bytes; Bytes.to_string bytes in
  each [ "Array.sub", (fun at count -> array (Array.sub (fresh ()) at count));
         "Array.fill", (fun at count -> let a = fresh () in Array.fill a at count 0; array a);
         "Array.blit", (fun at count -> let a = fresh () in Array.blit a 0 a at count; array a);
         "String.sub", String.sub "abc";
         "Bytes.sub", (fun at count -> Bytes.to_string (Bytes.sub (Bytes.of_string "abc") at count));
         "Bytes.fill", (fun at count -> changed (fun b -> Bytes.fill b at count 'x'));
         "Bytes.blit", (fun at count -> changed (fun b -> Bytes.blit b 0 b at count));
         "Bytes.blit_string", (fun at count -> changed (fun b -> Bytes.blit_string "xyz" at b 0 count));
         "Buffer.sub", (fun at count -> Buffer.sub (buffer ()) at count);
         "Buffer.add_substring", (fun at count -> let b = buffer () in Buffer.add_substring b "xyz" at count; Buffer.contents b) ]
    (fun (name, f) -> each [ -1; 0; 1; 3; max_int ] (fun count -> row name indices (fun at -> f at count)));
  row "Buffer.nth" indices (fun at -> Char.escaped (Buffer.nth (buffer ()) at));
  row "Buffer.truncate" indices (fun at -> let b = buffer () in Buffer.truncate b at; Buffer.contents b);
  row "index_from" indices (fun at -> int (String.index_from "aba" at 'a'));
  row "index_from_opt" indices (fun at -> option int (String.index_from_opt "aba" at 'a'));
  row "rindex_from" indices (fun at -> int (String.rindex_from "aba" at 'a'));
  let texts = [ ""; " "; "\t a\011 \012\r\n"; "a,,B,"; "\xe9\"'\\" ] in
  each [ "trim", String.trim; "escaped", String.escaped; "capitalize", String.capitalize_ascii; "lowercase", String.lowercase_ascii;
         "uppercase", String.uppercase_ascii; "split", (fun text -> String.concat "|" (String.split_on_char ',' text));
         "compare", (fun text -> int (compare text "a") ^ int (String.compare "a" text)); "rindex", (fun text -> int (String.rindex text ',')) ]
    (fun (name, f) -> row name texts (fun text -> quoted (f text)));
  attempt "Option.get" (fun () -> Option.get None);
  attempt "Result.get_ok" (fun () -> Result.get_ok (Error 1));
  attempt "Result.get_error" (fun () -> Result.get_error (Ok 1))

(* Containers with the same contents and different histories. *)
let () =
  let lists = [ []; [ 1 ]; [ 2 ]; [ 1; 2 ]; [ 2; 1 ]; [ 1; 2; 3; 4; 5 ] ] in
  let queue spare items =
    let queue = Queue.create () in
    for junk = 1 to spare do Queue.add junk queue done;
    List.iter (fun x -> Queue.add x queue) items;
    for _ = 1 to spare do ignore (Queue.take queue) done;
    queue
  in
  let stack spare items =
    let stack = Stack.create () in
    List.iter (fun x -> Stack.push x stack) items;
    for junk = 1 to spare do Stack.push junk stack done;
    for _ = 1 to spare do ignore (Stack.pop stack) done;
    stack
  in
  let relate a b = int (compare a b) ^ bool (a = b) ^ bool (a < b) ^ bool (a <> b || Hashtbl.hash a = Hashtbl.hash b) in
  each lists (fun a -> row "queues" lists (fun b -> relate (queue 0 a) (queue 7 b)));
  each lists (fun a -> row "stacks" lists (fun b -> relate (stack 0 a) (stack 7 b)));
  attempt "take" (fun () -> int (Queue.take (queue 3 [])));
  attempt "pop" (fun () -> int (Stack.pop (stack 3 [])));
  let source = queue 3 [ 1; 2; 3; 4; 5 ] and target = queue 2 [ 6 ] in
  Queue.transfer source target;
  attempt "transfer" (fun () -> int (Queue.length source) ^ ints (List.of_seq (Queue.to_seq (Queue.copy target))));
  let table = Hashtbl.create 0 in
  for n = 1 to 40 do Hashtbl.add table (n mod 3) n done;
  Hashtbl.remove table 1;
  Hashtbl.replace table 2 0;
  row "find_all" [ 1; 2; 3 ] (fun key -> ints (Hashtbl.find_all table key));
  let zeros = Hashtbl.create 1 in
  Hashtbl.replace zeros 0. ();
  Hashtbl.replace zeros (-0.) ();
  Hashtbl.iter (fun key () -> attempt "newest key" (fun () -> float key)) zeros

(* Opening a module hides only the names that OCaml's has. *)
let fixed = 1 and at = 2 and search = 3
let () = let open Printf in let open Queue in let open String in printf "%d\n" (fixed + at + search)
