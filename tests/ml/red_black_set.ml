(* Red-black trees, a trie and a zipper: persistent structures whose old versions stay in use. *)
type colour = R | B
type 'a set = E | T of colour * 'a set * 'a * 'a set

let balance = function
  | B, T (R, T (R, a, x, b), y, c), z, d
  | B, T (R, a, x, T (R, b, y, c)), z, d
  | B, a, x, T (R, T (R, b, y, c), z, d)
  | B, a, x, T (R, b, y, T (R, c, z, d)) -> T (R, T (B, a, x, b), y, T (B, c, z, d))
  | colour, a, x, b -> T (colour, a, x, b)

let insert set x =
  let rec ins = function
    | E -> T (R, E, x, E)
    | T (c, a, y, b) as s -> if x < y then balance (c, ins a, y, b) else if x > y then balance (c, a, y, ins b) else s
  in
  match ins set with T (_, a, y, b) -> T (B, a, y, b) | E -> assert false

let rec elements acc = function E -> acc | T (_, a, x, b) -> elements (x :: elements acc b) a

let rec black_height = function
  | E -> 1
  | T (c, a, _, b) ->
    let h = black_height a in
    assert (h = black_height b);
    if c = B then h + 1 else h

type trie = { final : bool; children : (char * trie) list }

let no_words = { final = false; children = [] }

let add_word trie word =
  let rec go t i =
    if i = String.length word then { t with final = true }
    else
      let c = word.[i] in
      let child = match List.assoc_opt c t.children with Some child -> child | None -> no_words in
      { t with children = (c, go child (i + 1)) :: List.remove_assoc c t.children }
  in
  go trie 0

let rec words prefix t =
  (if t.final then [ prefix ] else [])
  @ List.concat_map (fun (c, child) -> words (prefix ^ String.make 1 c) child) (List.sort compare t.children)

let edit (before, after) = function
  | '<' -> ( match before with c :: rest -> (rest, c :: after) | [] -> (before, after))
  | '#' -> ((if before = [] then [] else List.tl before), after)
  | c -> (c :: before, after)

let () =
  let small = List.fold_left insert E [ 5; 3; 8 ] in
  let large = List.fold_left insert small (List.init 300 (fun i -> i * 37 mod 211)) in
  List.iter (fun s -> Printf.printf "%d/%d " (List.length (elements [] s)) (black_height s)) [ small; large ];
  let names = [ "tea"; "ten"; "to"; "inn"; "in"; "tea" ] in
  print_endline (String.concat " " (elements [] (List.fold_left insert E names)));
  print_endline (String.concat " " (words "" (List.fold_left add_word no_words names)));
  let buffer = ref ([], []) in
  String.iter (fun key -> buffer := edit !buffer key) "helo<l<<<#H";
  List.iter print_char (List.rev_append (fst !buffer) (snd !buffer));
  print_newline ()
