(* Every value of Float.Array and Float.ArrayLabels. *)

let seed = ref 1

let below bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let pick choices = choices.(below (Array.length choices))

let outcome run =
  try run () with
  | Failure message -> "Failure " ^ message
  | Invalid_argument message -> "Invalid_argument " ^ message
  | Division_by_zero -> "Division_by_zero"
  | End_of_file -> "End_of_file"
  | Not_found -> "Not_found"

let check name run =
  let digest = ref 0 in
  for _ = 1 to 20 do
    String.iter (fun c -> digest := ((!digest * 31) + Char.code c) mod 1000000007) (outcome run ^ ";")
  done;
  print_endline (name ^ " " ^ string_of_int !digest)

let unary name f make show = check name (fun () -> show (f (make ())))

let binary name f make_first make_second show =
  check name (fun () ->
    let first = make_first () in
    let second = make_second () in
    show (f first second))

module A = Float.Array
module L = Float.ArrayLabels

let number x = if x <> x then "nan" else string_of_float x
let numbers list = String.concat " " (List.map number list)
let show array = numbers (A.to_list array)
let real () = pick [| 0.; -0.; 1.; 1.5; 2.; -3.; 7.25; nan |]
let index () = below 5 - 1
let array () = A.init (below 6) (fun _ -> real ())
let short () = A.init (2 + below 2) (fun _ -> real ())
let by_whole_part a b = compare (floor a) (floor b)
let indexed (at, x) = string_of_int at ^ ":" ^ number x

(* What a function passes to its callback, in order. *)
let visits run =
  let seen = ref [] in
  run (fun x -> seen := x :: !seen);
  numbers !seen

let with_range name f =
  check name (fun () ->
    let source = array () in
    let start = index () in
    show (f source start (index ())))

let () =
  unary "length" A.length array string_of_int;
  binary "get" A.get array index number;
  binary "set" (fun a at -> A.set a at 9.; a) array index show;
  unary "unsafe_get" (fun a -> A.unsafe_get a 1) short number;
  unary "unsafe_set" (fun a -> A.unsafe_set a 1 9.; a) short show;
  binary "make" A.make index real show;
  unary "create" (fun count -> A.length (A.create count)) index string_of_int;
  unary "init" (fun count -> A.init count float) index show;
  binary "append" A.append array array show;
  binary "concat" (fun a b -> A.concat [ a; b; a ]) array array show;
  with_range "sub" (fun a start count -> A.sub a start count);
  unary "copy" A.copy array show;
  with_range "fill" (fun a start count -> A.fill a start count 9.; a);
  with_range "blit" (fun a start count -> A.blit a start a 1 count; a);
  unary "of_list" (fun a -> A.of_list (List.rev (A.to_list a))) array show;
  unary "iter" (fun a see -> A.iter see a) array visits;
  unary "iteri" (fun a see -> A.iteri (fun at x -> see (float at +. x)) a) array visits;
  unary "map" (A.map Float.neg) array show;
  unary "mapi" (A.mapi (fun at x -> float at -. x)) array show;
  unary "fold_left" (A.fold_left (fun list x -> x :: list) [ 9. ]) array numbers;
  unary "fold_right" (fun a -> A.fold_right List.cons a [ 9. ]) array numbers;
  binary "iter2" (fun a b see -> A.iter2 (fun x y -> see (x -. y)) a b) short short visits;
  binary "map2" (A.map2 ( -. )) short short show;
  unary "for_all" (A.for_all (fun x -> x >= 0.)) array string_of_bool;
  unary "exists" (A.exists (fun x -> x > 1.)) array string_of_bool;
  binary "mem" (fun x a -> A.mem x a) real array string_of_bool;
  binary "mem_ieee" (fun x a -> A.mem_ieee x a) real array string_of_bool;
  unary "sort" (fun a -> A.sort by_whole_part a; a) array show;
  unary "stable_sort" (fun a -> A.stable_sort by_whole_part a; a) array show;
  unary "fast_sort" (fun a -> A.fast_sort by_whole_part a; a) array show;
  unary "to_seq" (fun a -> List.of_seq (A.to_seq a)) array numbers;
  unary "to_seqi" (fun a -> List.map indexed (List.of_seq (A.to_seqi a))) array (String.concat " ");
  unary "of_seq" (fun a -> A.of_seq (A.to_seq a)) array show;
  unary "map_to_array" (fun a -> Array.to_list (A.map_to_array number a)) array (String.concat " ");
  unary "map_from_array" (fun n -> A.map_from_array float [| n; n + 1 |]) index show

let () =
  unary "labelled init" (fun count -> L.init count ~f:float) index show;
  with_range "labelled sub" (fun a start count -> L.sub a ~pos:start ~len:count);
  with_range "labelled fill" (fun a start count -> L.fill a ~pos:start ~len:count 9.; a);
  with_range "labelled blit" (fun a start count -> L.blit ~src:a ~src_pos:start ~dst:a ~dst_pos:1 ~len:count; a);
  unary "labelled iter" (fun a see -> L.iter ~f:see a) array visits;
  unary "labelled iteri" (fun a see -> L.iteri ~f:(fun at x -> see (float at +. x)) a) array visits;
  unary "labelled map" (L.map ~f:Float.neg) array show;
  unary "labelled mapi" (L.mapi ~f:(fun at x -> float at -. x)) array show;
  unary "labelled fold_left" (L.fold_left ~f:(fun list x -> x :: list) ~init:[ 9. ]) array numbers;
  unary "labelled fold_right" (fun a -> L.fold_right ~f:List.cons a ~init:[ 9. ]) array numbers;
  binary "labelled iter2" (fun a b see -> L.iter2 ~f:(fun x y -> see (x -. y)) a b) short short visits;
  binary "labelled map2" (L.map2 ~f:( -. )) short short show;
  unary "labelled for_all" (L.for_all ~f:(fun x -> x >= 0.)) array string_of_bool;
  unary "labelled exists" (L.exists ~f:(fun x -> x > 1.)) array string_of_bool;
  binary "labelled mem" (fun x a -> L.mem x ~set:a) real array string_of_bool;
  binary "labelled mem_ieee" (fun x a -> L.mem_ieee x ~set:a) real array string_of_bool;
  unary "labelled sort" (fun a -> L.sort ~cmp:by_whole_part a; a) array show;
  unary "labelled stable_sort" (fun a -> L.stable_sort ~cmp:by_whole_part a; a) array show;
  unary "labelled fast_sort" (fun a -> L.fast_sort ~cmp:by_whole_part a; a) array show;
  unary "labelled map_to_array" (fun a -> Array.to_list (L.map_to_array ~f:number a)) array (String.concat " ");
  unary "labelled map_from_array" (fun n -> L.map_from_array ~f:float [| n; n + 1 |]) index show
