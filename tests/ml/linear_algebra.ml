(* Gaussian elimination, Newton's method and integration over floats. *)
exception Singular of int

let solve matrix rhs =
  let n = Array.length rhs in
  let a = Array.mapi (fun i row -> Array.append row [| rhs.(i) |]) matrix in
  for col = 0 to n - 1 do
    let best = ref col in
    for r = col + 1 to n - 1 do
      if abs_float a.(r).(col) > abs_float a.(!best).(col) then best := r
    done;
    if abs_float a.(!best).(col) < 1e-12 then raise (Singular col);
    let pivot = a.(!best) in
    a.(!best) <- a.(col);
    a.(col) <- Array.map (fun x -> x /. pivot.(col)) pivot;
    for r = 0 to n - 1 do
      let factor = a.(r).(col) in
      if r <> col then a.(r) <- Array.mapi (fun j x -> x -. (factor *. a.(col).(j))) a.(r)
    done
  done;
  Array.map (fun row -> row.(n)) a

let derivative f x = (f (x +. 1e-6) -. f (x -. 1e-6)) /. 2e-6

let rec newton f x =
  let next = x -. (f x /. derivative f x) in
  if abs_float (next -. x) < 1e-10 then next else newton f next

let simpson f lo hi steps =
  let h = (hi -. lo) /. float steps and total = ref (f lo +. f hi) in
  for i = 1 to steps - 1 do
    total := !total +. ((if i mod 2 = 1 then 4. else 2.) *. f (lo +. (h *. float i)))
  done;
  !total *. h /. 3.

let polynomial coefficients x = List.fold_right (fun c acc -> c +. (x *. acc)) coefficients 0.

let () =
  let hilbert = Array.init 4 (fun i -> Array.init 4 (fun j -> 1. /. float (i + j + 1))) in
  Array.iter (Printf.printf "%10.3f") (solve hilbert (Array.make 4 1.));
  print_newline ();
  (try ignore (solve [| [| 1.; 2. |]; [| 2.; 4. |] |] [| 1.; 1. |])
   with Singular c -> Printf.printf "singular in column %d\n" c);
  Printf.printf "%.8f %.8f\n" (newton (polynomial [ -2.; 0.; 0.; 1. ]) 1.) (newton (fun x -> cos x -. x) 0.);
  Printf.printf "%.6f %.6f\n" (simpson sin 0. (4. *. atan 1.) 100) (simpson exp 0. 1. 50)
