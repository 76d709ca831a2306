(* Closures that capture a value of a type variable, called after their makers have returned. *)
type point = { x : float; y : float }

let constant v = fun () -> v
let compose f g = fun x -> f (g x)

(* The captured value shows in neither the parameter nor the result of the closure. *)
let hide show v = fun () -> print_endline (show v)
let equal_later a b = fun () -> a = b

let churn n = List.length (List.init n (fun i -> (string_of_int i, [ i; i ])))
let show_ints l = String.concat "," (List.map string_of_int l)

let makers =
  [ (fun n -> hide show_ints (List.init n (fun i -> i * i)));
    (fun n -> hide (fun s -> s) (String.make n 'z' ^ "!"));
    (fun n -> hide (fun (a, b) -> a ^ string_of_int b) (string_of_int n, n + 1));
    (fun n -> hide (fun p -> string_of_float (p.x +. p.y)) { x = float n; y = 0.5 });
    (fun n -> hide (fun r -> incr r; string_of_int !r) (ref n));
    (fun n -> hide (fun a -> show_ints (Array.to_list a)) (Array.make n 7));
    (fun n -> let l = [ n; n ] in hide (fun f -> show_ints (f 1)) (fun k -> k :: l));
    (fun n -> compose (fun (_ : string) -> print_endline "dropped") (constant (string_of_int n)));
    (fun n -> compose (fun l -> print_endline (show_ints l)) (let l = [ n; 2 * n ] in constant l)) ]

let () =
  let thunks = List.map (fun make -> make 4) makers in
  ignore (churn 200);
  List.iter (fun t -> t (); ignore (churn 50)) thunks;
  List.iter (fun t -> t ()) thunks;
  let tests =
    [ equal_later (List.init 3 succ) [ 1; 2; 3 ];
      equal_later ("a" ^ "b") ("a" ^ "c");
      equal_later (Some (1.5, [ "x" ])) (Some (3. /. 2., [ String.make 1 'x' ])) ]
  in
  ignore (churn 200);
  List.iter (fun t -> print_endline (string_of_bool (t ()))) tests
