(* Every value of Bigarray, on generated arguments and in both layouts. *)
let seed = ref 2024

let below bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fff_ffff;
  (!seed lsr 8) mod bound

let digest = ref 0
let note text = String.iter (fun c -> digest := ((!digest * 131) + Char.code c) mod 1_000_000_007) (text ^ ";")
let note_int n = note (string_of_int n)

let check ?(cases = 20) name case =
  digest := 0;
  for _ = 1 to cases do
    try case () with Invalid_argument message -> note message
  done;
  Printf.printf "%s %d\n" name !digest

open Bigarray

let check name case = check ~cases:10 name case

let kind name kind make show =
  check name (fun () ->
    let a = Array1.of_array kind c_layout [| make () |] in
    show a.{0};
    a.{0} <- make ();
    show a.{0};
    Array1.fill a (make ());
    show a.{0};
    show (Array1.init (Array1.kind a) c_layout 1 (fun _ -> make ())).{0};
    note_int (kind_size_in_bytes kind))

let () =
  let any_int () = below 400_000 - 200_000 in
  let any_float () = let scale = [| 1.; 1e-44; 1e34; 1e-3 |].(below 4) in float (any_int ()) /. 7. *. scale in
  let any_complex () = let re = any_float () in { Complex.re; im = any_float () } in
  let note_float x = note (Printf.sprintf "%.17g" x) in
  let note_complex { Complex.re; im } = note_float re; note_float im in
  kind "float32" float32 any_float note_float;
  kind "float64" float64 any_float note_float;
  kind "complex32" complex32 any_complex note_complex;
  kind "complex64" complex64 any_complex note_complex;
  kind "int8_signed" int8_signed any_int note_int;
  kind "int8_unsigned" int8_unsigned any_int note_int;
  kind "int16_signed" int16_signed any_int note_int;
  kind "int16_unsigned" int16_unsigned any_int note_int;
  kind "int" int any_int note_int;
  kind "int32" int32 (fun () -> Int32.of_int (any_int ())) (fun n -> note (Int32.to_string n));
  kind "int64" int64 (fun () -> Int64.of_int (any_int ())) (fun n -> note (Int64.to_string n));
  kind "nativeint" nativeint (fun () -> Nativeint.of_int (any_int ())) (fun n -> note (Nativeint.to_string n));
  kind "char" char (fun () -> Char.chr (below 256)) (fun c -> note_int (Char.code c))

let show g =
  Array.iter note_int (Genarray.dims g);
  let flat = Array1.change_layout (reshape_1 g (Array.fold_left ( * ) 1 (Genarray.dims g))) c_layout in
  for at = 0 to Array1.dim flat - 1 do note_int flat.{at} done

let show0 a = show (genarray_of_array0 a)
let show1 a = show (genarray_of_array1 a)
let show2 a = show (genarray_of_array2 a)
let show3 a = show (genarray_of_array3 a)

(* OCaml 4.13's Genarray.init leaves an array of no dimensions unset. *)
let any layout rank =
  if rank = 0 then genarray_of_array0 (Array0.of_value int8_signed layout (below 999))
  else Genarray.init int8_signed layout (Array.init rank (fun _ -> 2 + below 2)) (fun _ -> below 999)

let index () = if below 8 = 0 then below 6 - 1 else 1 + (below 4 / 3)
let indices count = Array.init count (fun _ -> index ())

(* Gives f an array and three small numbers, and then shows what became of the array. *)
let on layout rank convert name f =
  check name (fun () ->
    let g = any layout (if rank < 0 then below 4 else rank) in
    let at = indices 3 in
    f (convert g) at.(0) at.(1) at.(2);
    show g)

(* Filling a part shows which elements it shares. *)
let part g = show g; Genarray.fill g 300
let part1 a = part (genarray_of_array1 a)
let part2 a = part (genarray_of_array2 a)
let part3 a = part (genarray_of_array3 a)
let ragged length make = Array.init (if below 12 = 0 then below 3 else length) (fun _ -> make ())
let row () = ragged 2 (fun () -> below 999)

let in_layout title layout =
  print_endline title;
  let kind = int8_signed in
  let g = on layout (-1) Fun.id in
  g "Genarray.create" (fun a i j _ ->
    let b = Genarray.create (Genarray.kind a) (Genarray.layout a) (Array.make (if j = 2 then 17 else 2) (i - 1)) in
    Genarray.fill b j; show b);
  g "Genarray.init" (fun _ i j k ->
    show (Genarray.init kind layout [| i; 2; j; k |] (fun at -> Array.iter note_int at; below 999)));
  g "Genarray.num_dims" (fun a _ _ _ -> note_int (Genarray.num_dims a));
  g "Genarray.nth_dim" (fun a i _ _ -> note_int (Genarray.nth_dim a i));
  g "Genarray.size_in_bytes" (fun a _ _ _ -> note_int (Genarray.size_in_bytes a));
  g "Genarray.change_layout" (fun a _ _ _ ->
    show (Genarray.change_layout a c_layout); part (Genarray.change_layout a fortran_layout));
  g "Genarray.get" (fun a i _ _ -> note_int (Genarray.get a (indices (max 0 (Genarray.num_dims a + 1 - i)))));
  g "Genarray.set" (fun a i _ _ -> Genarray.set a (indices (max 0 (Genarray.num_dims a + 1 - i))) 200);
  g "Genarray.blit" (fun a _ _ _ -> Genarray.blit (any layout (Genarray.num_dims a)) a);
  g "array0_of_genarray" (fun a _ _ _ -> show0 (array0_of_genarray a));
  g "array1_of_genarray" (fun a _ _ _ -> show1 (array1_of_genarray a));
  g "array2_of_genarray" (fun a _ _ _ -> show2 (array2_of_genarray a));
  g "array3_of_genarray" (fun a _ _ _ -> show3 (array3_of_genarray a));
  g "reshape" (fun a i _ _ -> part (reshape a (Array.append [| i |] (Genarray.dims a))));
  g "reshape_0" (fun a _ _ _ -> show0 (reshape_0 a));
  g "reshape_1" (fun a i _ _ -> part1 (reshape_1 a (i + 1)));
  on layout 2 Fun.id "reshape_2" (fun a i _ _ -> part2 (reshape_2 a (i + 1) 3));
  on layout 2 Fun.id "reshape_3" (fun a i _ _ -> part3 (reshape_3 a 3 i 2));
  let a0 = on layout 0 array0_of_genarray in
  a0 "Array0.create" (fun a i _ _ ->
    let b = Array0.create (Array0.kind a) (Array0.layout a) in
    Array0.fill b i; show0 b; note_int (Array0.size_in_bytes b));
  a0 "Array0.init" (fun a _ _ _ -> Array0.blit (Array0.init kind layout (below 999)) a);
  a0 "Array0.of_value" (fun _ _ _ _ -> note_int (Array0.get (Array0.of_value kind layout (below 999))));
  a0 "Array0.set" (fun a _ _ _ -> Array0.set (Array0.change_layout a c_layout) (below 999));
  let a1 = on layout 1 array1_of_genarray in
  a1 "Array1.create" (fun a i j _ ->
    let b = Array1.create (Array1.kind a) (Array1.layout a) i in
    Array1.fill b j; show1 b; note_int (Array1.size_in_bytes b));
  a1 "Array1.init" (fun _ i _ _ -> show1 (Array1.init kind layout (i + 1) (fun i -> i * below 99)));
  a1 "Array1.of_array" (fun _ _ _ _ -> show1 (Array1.of_array kind layout (row ())));
  a1 "Array1.get" (fun a i _ _ -> note_int a.{i}; note_int (Array1.unsafe_get a i));
  a1 "Array1.set" (fun a i _ _ -> a.{i} <- 200; show1 a; Array1.unsafe_set a i 400);
  a1 "Array1.sub" (fun a i j k -> let b = Array1.sub a i j in part1 b; note_int b.{k});
  a1 "Array1.slice" (fun a i _ _ -> Array0.set (Array1.slice a i) 5);
  a1 "Array1.blit" (fun a i j _ -> Array1.blit (Array1.sub a (i - 1) 2) (Array1.sub a j 2));
  a1 "comparison" (fun a _ _ _ ->
    let b = Array1.create kind layout (Array1.dim a) in
    Array1.blit a b;
    note_int (compare a b);
    b.{1} <- 0;
    note_int (compare a b);
    note_int (compare a (array1_of_genarray (any layout 1))));
  let a2 = on layout 2 array2_of_genarray in
  a2 "Array2.create" (fun a i j k ->
    let b = Array2.create (Array2.kind a) (Array2.layout a) i j in
    Array2.fill b k; show2 b; List.iter note_int Array2.[ dim1 b; dim2 b; size_in_bytes b ]);
  a2 "Array2.init" (fun _ i _ _ -> show2 (Array2.init kind layout (i + 1) 3 (fun i j -> (i * below 99) + j)));
  a2 "Array2.of_array" (fun _ _ _ _ -> show2 (Array2.of_array kind layout (ragged 3 row)));
  a2 "Array2.change_layout" (fun a i j _ -> note_int (Array2.change_layout a c_layout).{i, j - 1});
  a2 "Array2.get" (fun a i j _ -> note_int a.{i, j}; note_int (Array2.unsafe_get a i j));
  a2 "Array2.set" (fun a i j _ -> a.{i, j} <- 200; show2 a; Array2.unsafe_set a i j 400);
  a2 "Array2.blit" (fun a _ _ _ -> Array2.blit (array2_of_genarray (any layout 2)) a);
  let a3 = on layout 3 array3_of_genarray in
  a3 "Array3.create" (fun a i j k ->
    let b = Array3.create (Array3.kind a) (Array3.layout a) i j k in
    Array3.fill b k; show3 b; List.iter note_int Array3.[ dim1 b; dim2 b; dim3 b; size_in_bytes b ]);
  a3 "Array3.init" (fun _ i _ _ -> show3 (Array3.init kind layout (i + 1) 3 2 (fun i j k -> (i * below 99) + j - k)));
  a3 "Array3.of_array" (fun _ _ _ _ -> show3 (Array3.of_array kind layout (ragged 2 (fun () -> ragged 3 row))));
  a3 "Array3.change_layout" (fun a i j k -> note_int (Array3.change_layout a c_layout).{i, j, k - 1});
  a3 "Array3.get" (fun a i j k -> note_int a.{i, j, k}; note_int (Array3.unsafe_get a i j k));
  a3 "Array3.set" (fun a i j k -> a.{i, j, k} <- 200; show3 a; Array3.unsafe_set a i j k 400);
  a3 "Array3.blit" (fun a i _ _ ->
    Array3.blit (Array3.init kind layout (Array3.dim1 a) (Array3.dim2 a) (i + 1) (fun i _ _ -> i)) a)

let () =
  in_layout "c_layout" c_layout;
  let a2 = on c_layout 2 array2_of_genarray in
  let a3 = on c_layout 3 array3_of_genarray in
  on c_layout 3 Fun.id "Genarray.sub_left" (fun a i j _ -> part (Genarray.sub_left a i j));
  on c_layout (-1) Fun.id "Genarray.slice_left" (fun a _ _ _ -> part (Genarray.slice_left a (indices (below 3))));
  a2 "Array2.sub_left" (fun a i j _ -> part2 (Array2.sub_left a i j));
  a2 "Array2.slice_left" (fun a i _ _ -> part1 (Array2.slice_left a i));
  a3 "Array3.sub_left" (fun a i j _ -> part3 (Array3.sub_left a i j));
  a3 "Array3.slice_left_1" (fun a i j _ -> part1 (Array3.slice_left_1 a i j));
  a3 "Array3.slice_left_2" (fun a i j k -> let b = Array3.slice_left_2 a i in note_int b.{j, k}; part2 b)

let () =
  in_layout "fortran_layout" fortran_layout;
  let a2 = on fortran_layout 2 array2_of_genarray in
  let a3 = on fortran_layout 3 array3_of_genarray in
  on fortran_layout 3 Fun.id "Genarray.sub_right" (fun a i j _ -> part (Genarray.sub_right a i j));
  on fortran_layout (-1) Fun.id "Genarray.slice_right" (fun a _ _ _ ->
    part (Genarray.slice_right a (indices (below 3))));
  a2 "Array2.sub_right" (fun a i j _ -> part2 (Array2.sub_right a i j));
  a2 "Array2.slice_right" (fun a i _ _ -> part1 (Array2.slice_right a i));
  a3 "Array3.sub_right" (fun a i j _ -> part3 (Array3.sub_right a i j));
  a3 "Array3.slice_right_1" (fun a i j _ -> part1 (Array3.slice_right_1 a i j));
  a3 "Array3.slice_right_2" (fun a i j k -> let b = Array3.slice_right_2 a i in note_int b.{j, k}; part2 b)
