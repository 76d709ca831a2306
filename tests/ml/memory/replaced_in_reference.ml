(* The same loop written with while and a local reference: 200 MB of arrays. *)
let () =
  let state = ref (Array.init 5000 succ) and rounds = ref 0 in
  while !rounds < 2500 do
    let old = !state in
    state := Array.append (Array.sub old 1 4999) [| old.(0) + !rounds |];
    incr rounds
  done;
  Printf.printf "%d\n" (Array.fold_left ( + ) 0 !state)
