(* Each family of 4,096 keys must reach most of 4,096 buckets. A random function reaches about 2,589. *)
let spreads key =
  let used = Array.make 4096 0 in
  for n = 0 to 4095 do used.(Hashtbl.hash (key n) land 4095) <- 1 done;
  print_endline (string_of_bool (Array.fold_left ( + ) 0 used > 2300))

type tree = Leaf of int | Node of tree * tree

let digits n = List.init 6 (fun at -> (n lsr (2 * at)) land 3)
let () =
  List.iter (fun shift -> spreads (fun n -> n lsl shift)) [ 0; 20; 32; 40; 52 ];
  spreads float;
  spreads (fun n -> (float (n / 64), float (n mod 64)));
  spreads (fun n -> ((n / 64) lsl 58, (n mod 64) lsl 58));
  spreads digits;
  spreads (fun n -> Array.of_list (List.map float (digits n)));
  spreads (fun n -> List.map string_of_int (digits n));
  spreads (fun n -> List.fold_left (fun tree digit -> Node (tree, Leaf digit)) (Leaf 0) (digits n));
  spreads string_of_int
