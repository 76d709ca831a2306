(* Materzok and Biernacki, sections 5.1 to 5.4: shift and reset, by way of shift0 and reset0. *)

(* Danvy and Filinski's types, in which the answer type may change. *)
let to_bool () = 1 + shift (fun _ -> true)
let twice x = shift (fun k -> k (k x))
let () = print_endline (string_of_bool (reset to_bool))
let () = print_endline (string_of_int (reset (fun () -> 1 + twice 10)))

(* Neither their system nor Biernacka and Biernacki's types this, because f is called under two answer types. *)
let beyond y = (fun f y -> (fun _ -> reset (fun () -> (fun _ _ -> y) (f y))) (reset (fun () -> f y))) (fun x -> x) y
let () = print_endline (beyond "typed" 0)

(* Where the annotations are flat, shift0 does what shift does. *)
let flat x = shift0 (fun k -> k (k x))
let () = print_endline (string_of_int (reset0 (fun () -> 1 + flat 10)))

(* Where they are not, two delimiters differ from one. *)
let deep () = shift0 (fun _ -> shift0 (fun _ -> 1))
let () = print_endline (string_of_int (reset0 (fun () -> 100 + reset0 deep)))
let () = print_endline (string_of_int (reset0 (fun () -> 100 + reset0 (fun () -> reset0 deep))))
