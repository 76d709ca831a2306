(* Ten million captures and resumptions. *)
let () =
  let total = ref 0 in
  let yield value = shift0 (fun k -> total := !total + value; k ()) in
  reset0 (fun () -> for i = 1 to 10_000_000 do yield i done);
  Printf.printf "%d\n" !total
