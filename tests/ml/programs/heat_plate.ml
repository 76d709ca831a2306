(* Relaxes the temperature of a plate in bigarrays, then turns it into an 8-bit picture and a histogram. *)
open Bigarray
module A1 = Array1
module A2 = Array2

type plate = (float, float64_elt, c_layout) A2.t

let plate ?(top = 0.) ?(left = 0.) ~rows ~cols () : plate =
  let p = A2.create float64 c_layout rows cols in
  A2.fill p 0.;
  for i = 0 to rows - 1 do p.{i, 0} <- left done;
  A1.fill (A2.slice_left p 0) top;
  p

let sweep ~omega (p : plate) =
  let worst = ref 0. in
  for i = 1 to A2.dim1 p - 2 do
    for j = 1 to A2.dim2 p - 2 do
      let change = ((p.{i - 1, j} +. p.{i + 1, j} +. p.{i, j - 1} +. p.{i, j + 1}) *. 0x1p-2) -. p.{i, j} in
      p.{i, j} <- p.{i, j} +. (omega *. change);
      worst := Float.max !worst (Float.abs change)
    done
  done;
  !worst

let solve ?(omega = 1.) ?(tolerance = 0.05) p =
  let rec go n = if sweep p ~omega < tolerance then n else go (n + 1) in
  go 1

let convert (type a b) (kind : (a, b) kind) ~(f : float -> a) (p : plate) : (a, b, c_layout) A2.t =
  A2.init kind c_layout (A2.dim1 p) (A2.dim2 p) (fun i j -> f p.{i, j})

let fold : 'a 'b 'acc. ('acc -> 'a -> 'acc) -> 'acc -> ('a, 'b, c_layout) A2.t -> 'acc =
 fun f init m ->
  let flat = reshape_1 (genarray_of_array2 m) (A2.dim1 m * A2.dim2 m) in
  let acc = ref init in
  for i = 0 to A1.dim flat - 1 do acc := f !acc flat.{i} done;
  !acc

let () =
  let fresh = plate ~rows:7 ~cols:10 ~top:100. in
  let p = fresh ~left:40. () in
  let slow = solve (fresh ~left:40. ()) in
  Printf.printf "%d sweeps, or %d with over-relaxation\n" slow (solve p ~omega:1.35);
  let picture = convert char p ~f:(fun t -> " .:-=+*#%@@".[truncate (t /. 10.)]) in
  for i = 0 to A2.dim1 picture - 1 do
    Printf.printf "|%s|\n" (String.init (A2.dim2 picture) (A1.get (A2.slice_left picture i)))
  done;
  let overexposed = convert int8_unsigned p ~f:(fun t -> truncate (t *. 3.)) in
  let histogram = A1.of_array int32 fortran_layout (Array.make 4 0l) in
  fold (fun () v -> let bin = 1 + (v / 64) in histogram.{bin} <- Int32.succ histogram.{bin}) () overexposed;
  for bin = 1 to 4 do Printf.printf "%ld " histogram.{bin} done;
  Printf.printf "\n%.9f %.9f\n" (fold ( +. ) 0. p) (fold ( +. ) 0. (convert float32 ~f:Fun.id p));
  Printf.printf "middle rows: %.3f\n" (fold Float.max 0. (A2.sub_left p 2 3));
  let frames = Array3.create int16_signed c_layout 2 7 10 in
  List.iteri (fun k gain ->
    A2.blit (convert int16_signed p ~f:(fun t -> truncate (t *. gain))) (Array3.slice_left_2 frames k))
    [ 1.; 400. ];
  Printf.printf "%d %d\n" frames.{0, 0, 5} frames.{1, 0, 5};
  try p.{7, 0} <- 1. with Invalid_argument why -> print_endline why
