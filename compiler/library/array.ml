type 'a t = 'a array

external length : 'a array -> int = "%array_len"
external unsafe_make : int -> 'a -> 'a array = "%array_new"
external unsafe_get : 'a array -> int -> 'a = "%array_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_set"
external unsafe_fill : 'a array -> int -> int -> 'a -> unit = "%array_fill"
external unsafe_blit : 'a array -> int -> 'a array -> int -> int -> unit = "%array_copy"
let get array index = Sys.check_index index (length array); unsafe_get array index
let set array index value = Sys.check_index index (length array); unsafe_set array index value
let make count value = if count < 0 then invalid_arg "Array.make" else unsafe_make count value
let create count value = make count value
let create_float count = if count < 0 then invalid_arg "Float.Array.create" else unsafe_make count 0.
let make_float count = create_float count

let init count f =
  if count < 0 then invalid_arg "Array.init"
  else if count = 0 then [||]
  else begin
    let array = unsafe_make count (f 0) in
    for index = 1 to count - 1 do unsafe_set array index (f index) done;
    array
  end

let make_matrix rows columns value =
  let matrix = make rows [||] in
  for row = 0 to rows - 1 do unsafe_set matrix row (make columns value) done;
  matrix

let create_matrix rows columns value = make_matrix rows columns value

let init_matrix rows columns f =
  if columns < 0 then invalid_arg "Array.init_matrix";
  let matrix = make rows [||] in
  for row = 0 to rows - 1 do unsafe_set matrix row (init columns (fun column -> f row column)) done;
  matrix

let fill array start count value =
  Sys.check_range "Array.fill" start count (length array); unsafe_fill array start count value

let blit source from target start count =
  Sys.check_range "Array.blit" from count (length source);
  Sys.check_range "Array.blit" start count (length target);
  unsafe_blit source from target start count

let unsafe_sub array start count =
  if count = 0 then [||]
  else begin
    let part = unsafe_make count (unsafe_get array start) in
    unsafe_blit array start part 0 count;
    part
  end

let sub array start count = Sys.check_range "Array.sub" start count (length array); unsafe_sub array start count
let copy array = unsafe_sub array 0 (length array)

let concat arrays =
  match List.find_opt (fun array -> length array > 0) arrays with
  | None -> [||]
  | Some first ->
    let whole = unsafe_make (List.fold_left (fun total array -> total + length array) 0 arrays) (unsafe_get first 0) in
    ignore (List.fold_left (fun at array -> unsafe_blit array 0 whole at (length array); at + length array) 0 arrays);
    whole

let append front back = concat [ front; back ]
let iter f array = for index = 0 to length array - 1 do f (unsafe_get array index) done
let iteri f array = for index = 0 to length array - 1 do f index (unsafe_get array index) done
let map f array = init (length array) (fun index -> f (unsafe_get array index))
let mapi f array = init (length array) (fun index -> f index (unsafe_get array index))
let map_inplace f array = iteri (fun index x -> unsafe_set array index (f x)) array
let mapi_inplace f array = iteri (fun index x -> unsafe_set array index (f index x)) array
let same_length name a b = if length a <> length b then invalid_arg (name ^ ": arrays must have the same length")
let iter2 f a b = same_length "Array.iter2" a b; iteri (fun index x -> f x (unsafe_get b index)) a
let map2 f a b = same_length "Array.map2" a b; mapi (fun index x -> f x (unsafe_get b index)) a

let fold_left f start array =
  let rec from index acc = if index = length array then acc else from (index + 1) (f acc (unsafe_get array index)) in
  from 0 start

let fold_right f array start =
  let rec from index acc = if index < 0 then acc else from (index - 1) (f (unsafe_get array index) acc) in
  from (length array - 1) start

let fold_left_map f start array =
  let acc = ref start in
  let step x =
    let next, y = f !acc x in
    acc := next;
    y
  in
  let mapped = map step array in
  (!acc, mapped)

let exists holds array =
  let rec from index = index < length array && (holds (unsafe_get array index) || from (index + 1)) in
  from 0

let find_opt holds array =
  let rec from index =
    if index = length array then None
    else
      let x = unsafe_get array index in
      if holds x then Some x else from (index + 1)
  in
  from 0

let find_index holds array =
  let rec from index =
    if index = length array then None else if holds (unsafe_get array index) then Some index else from (index + 1)
  in
  from 0

let for_all holds array = not (exists (fun x -> not (holds x)) array)
let mem wanted array = exists (fun x -> compare x wanted = 0) array
let to_list array = fold_right (fun x rest -> x :: rest) array []

let of_list = function
  | [] -> [||]
  | first :: _ as list ->
    let array = unsafe_make (List.length list) first in
    List.iteri (unsafe_set array) list;
    array

let to_seq array = Seq.map (unsafe_get array) (Seq.range 0 (length array))
let of_seq items = of_list (List.of_seq items)

(* Merge sort, with insertion for short runs. *)
let merge_sort order array =
  let spare = unsafe_sub array 0 (length array / 2) in
  let rec insert start at x =
    if at > start && order (unsafe_get array (at - 1)) x > 0 then begin
      unsafe_set array at (unsafe_get array (at - 1));
      insert start (at - 1) x
    end
    else unsafe_set array at x
  in
  (* The left half has been moved to spare. *)
  let rec merge left count right stop at =
    if right = stop then unsafe_blit spare left array at (count - left)
    else if left < count then
      let x = unsafe_get spare left and y = unsafe_get array right in
      if order x y <= 0 then (unsafe_set array at x; merge (left + 1) count right stop (at + 1))
      else (unsafe_set array at y; merge left count (right + 1) stop (at + 1))
  in
  let rec sort start stop =
    if stop - start <= 6 then for at = start + 1 to stop - 1 do insert start at (unsafe_get array at) done
    else begin
      let count = (stop - start) / 2 in
      sort start (start + count);
      sort (start + count) stop;
      unsafe_blit array start spare 0 count;
      merge 0 count (start + count) stop start
    end
  in
  sort 0 (length array)

(* Both sorts have elements in hand as they work. They sort a copy, so that a call that is cut loses none. *)
let sort_copy sort array =
  let sorted = copy array in
  sort sorted;
  unsafe_blit sorted 0 array 0 (length array)

let stable_sort order array = sort_copy (merge_sort order) array
let fast_sort order array = stable_sort order array

(* Heap sort with three children to a node, which leaves equal elements in the order that OCaml does. *)
let heap_sort order array =
  let greater one other size =
    if other < size && order (unsafe_get array one) (unsafe_get array other) < 0 then other else one
  in
  let greatest_child node size = greater (greater ((3 * node) + 1) ((3 * node) + 2) size) ((3 * node) + 3) size in
  let move from target = unsafe_set array target (unsafe_get array from) in
  let rec sink node x size =
    let child = greatest_child node size in
    if child < size && order (unsafe_get array child) x > 0 then (move child node; sink child x size)
    else unsafe_set array node x
  in
  let rec vacate node size =
    let child = greatest_child node size in
    if child < size then (move child node; vacate child size) else node
  in
  let rec rise node x =
    let parent = (node - 1) / 3 in
    if node > 0 && order (unsafe_get array parent) x < 0 then (move parent node; rise parent x)
    else unsafe_set array node x
  in
  let size = length array in
  for node = ((size + 1) / 3) - 1 downto 0 do sink node (unsafe_get array node) size done;
  for last = size - 1 downto 1 do
    let x = unsafe_get array last in
    move 0 last;
    rise (vacate 0 last) x
  done

let sort order array = sort_copy (heap_sort order) array

let bad_choice bound chosen =
  invalid_arg
    (Printf.sprintf "Array.shuffle: 'rand %d' returned %d, out of expected range [0; %d]" bound chosen (bound - 1))

(* Fisher and Yates's shuffle. *)
let shuffle ~rand array =
  for last = length array - 1 downto 1 do
    let chosen = rand (last + 1) in
    if chosen < 0 || chosen > last then bad_choice (last + 1) chosen;
    let x = unsafe_get array last in
    unsafe_set array last (unsafe_get array chosen);
    unsafe_set array chosen x
  done

let exists2 holds a b =
  let rec from index = index < length a && (holds (unsafe_get a index) (unsafe_get b index) || from (index + 1)) in
  if length a <> length b then invalid_arg "Array.exists2" else from 0

let for_all2 holds a b =
  if length a <> length b then invalid_arg "Array.for_all2" else not (exists2 (fun x y -> not (holds x y)) a b)

let find_map f array =
  let rec from index =
    if index = length array then None
    else match f (unsafe_get array index) with None -> from (index + 1) | Some y -> Some y
  in
  from 0

let find_mapi f array =
  let rec from index =
    if index = length array then None
    else match f index (unsafe_get array index) with None -> from (index + 1) | Some y -> Some y
  in
  from 0

let memq wanted array = exists (fun x -> x == wanted) array
let split pairs = (map fst pairs, map snd pairs)
let combine a b = if length a <> length b then invalid_arg "Array.combine" else map2 (fun x y -> (x, y)) a b
let to_seqi array = Seq.map (fun index -> (index, unsafe_get array index)) (Seq.range 0 (length array))

module Floatarray = struct
  let create count = create_float count
  let length (array : floatarray) = length array
  let get (array : floatarray) index = get array index
  let set (array : floatarray) index value = set array index value
  let unsafe_get (array : floatarray) index = unsafe_get array index
  let unsafe_set (array : floatarray) index value = unsafe_set array index value
end
