(* Huffman coding with a leftist heap. *)
type 'a heap = Empty | Heap of int * 'a * 'a heap * 'a heap
type code = Symbol of char | Fork of code * code

let rank = function Empty -> 0 | Heap (r, _, _, _) -> r
let join x a b = if rank a >= rank b then Heap (rank b + 1, x, a, b) else Heap (rank a + 1, x, b, a)

let rec merge a b =
  match (a, b) with
  | Empty, h | h, Empty -> h
  | Heap (_, x, l, r), Heap (_, y, _, _) when x <= y -> join x l (merge r b)
  | _, Heap (_, y, l, r) -> join y l (merge a r)

let insert x = merge (Heap (1, x, Empty, Empty))
let pop = function Empty -> None | Heap (_, x, l, r) -> Some (x, merge l r)

let build text =
  let counts = Array.make 256 0 in
  String.iter (fun c -> counts.(Char.code c) <- counts.(Char.code c) + 1) text;
  let heap = ref Empty in
  Array.iteri (fun i n -> if n > 0 then heap := insert (n, Symbol (Char.chr i)) !heap) counts;
  let rec combine heap =
    match pop heap with
    | None -> invalid_arg "empty text"
    | Some ((n, a), rest) -> (
      match pop rest with None -> a | Some ((m, b), rest) -> combine (insert (n + m, Fork (a, b)) rest))
  in
  combine !heap

let rec codes prefix = function
  | Symbol c -> [ (c, prefix) ]
  | Fork (a, b) -> codes (prefix ^ "0") a @ codes (prefix ^ "1") b

let decode tree bits =
  let out = Buffer.create 16 in
  let rec walk node i =
    match node with
    | Symbol c -> Buffer.add_char out c; if i < String.length bits then walk tree i
    | Fork (a, b) -> walk (if bits.[i] = '0' then a else b) (i + 1)
  in
  walk tree 0;
  Buffer.contents out

let () =
  let text = "she sells sea shells by the sea shore" in
  let tree = build text in
  let table = codes "" tree in
  List.iter (fun (c, bits) -> Printf.printf "'%c' %s\n" c bits) (List.sort compare table);
  let bits = String.concat "" (List.init (String.length text) (fun i -> List.assoc text.[i] table)) in
  Printf.printf "%d bits\n%s\n" (String.length bits) (decode tree bits)
