(* A continuation that leaves its delimiter keeps alive what its context uses. *)
let make n =
  let table = List.init n (fun i -> string_of_int (i * i)) in
  reset0 (fun () ->
      let local = String.make n '*' in
      let i = shift0 (fun k -> k) in
      local ^ List.nth table i)

let () =
  let small = make 3 and large = make 6 in
  ignore (List.init 500 (fun i -> string_of_int i ^ "garbage"));
  List.iter print_endline [ small 2; large 5; small 1 ]
