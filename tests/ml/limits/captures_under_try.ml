(* runs with: --max-memory 16MiB *)
let total = ref 0
let emit n = shift0 (fun k -> total := !total + n; k ())

let () =
  reset0 (fun () ->
      (try for n = 1 to 150_000 do emit n done; raise Exit with Exit -> emit 1);
      for n = 1 to 150_000 do try if n mod 2 = 0 then raise Exit else emit 1 with Exit -> () done);
  print_int !total
