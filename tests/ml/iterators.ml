(* Pull iterators, difference lists and lenses: functions as the only data structure. *)
let range lo hi =
  let next = ref lo in
  fun () -> if !next >= hi then None else (incr next; Some (!next - 1))

let map f it () = match it () with None -> None | Some x -> Some (f x)
let rec filter p it () = match it () with Some x when not (p x) -> filter p it () | other -> other

let zip a b () =
  let x = a () in
  match (x, b ()) with Some x, Some y -> Some (x, y) | _ -> None

let flat_map f it =
  let current = ref (fun () -> None) in
  let rec next () =
    match !current () with
    | Some _ as found -> found
    | None -> ( match it () with None -> None | Some x -> current := f x; next ())
  in
  next

let rec fold f acc it = match it () with None -> acc | Some x -> fold f (f acc x) it
let to_list it = fold (fun front x rest -> front (x :: rest)) (fun rest -> rest) it []

type ('whole, 'part) lens = { view : 'whole -> 'part; update : ('part -> 'part) -> 'whole -> 'whole }

let first = { view = fst; update = (fun f (a, b) -> (f a, b)) }
let second = { view = snd; update = (fun f (a, b) -> (a, f b)) }
let nth n = { view = (fun l -> List.nth l n); update = (fun f -> List.mapi (fun i x -> if i = n then f x else x)) }
let ( @. ) outer inner = { view = (fun w -> inner.view (outer.view w)); update = (fun f -> outer.update (inner.update f)) }

let () =
  let triples =
    range 1 21
    |> flat_map (fun c -> range 1 c |> flat_map (fun b -> range 1 b |> map (fun a -> (a, b, c))))
    |> filter (fun (a, b, c) -> (a * a) + (b * b) = c * c)
    |> map (fun (a, b, c) -> Printf.sprintf "%d-%d-%d" a b c)
    |> zip (range 1 100) |> to_list
  in
  let name = nth 1 @. second in
  let changed = (nth 0 @. first).update (( * ) 100) (name.update (fun s -> "[" ^ s ^ "]") triples) in
  List.iter (fun (i, s) -> Printf.printf "%d %s\n" i s) changed;
  print_endline (name.view triples);
  let pipeline = List.fold_left (fun f g x -> g (f x)) (fun x -> x) (List.map ( + ) [ 1; 2 ] @ [ max 10; ( - ) 0 ]) in
  Printf.printf "%d %d\n" (pipeline 1) (pipeline 20)
