(* A context of 20,000 frames resumed twice, and 20,000 nested delimiters. *)
let rec walk n = if n = 0 then shift0 (fun k -> k 0 + k 1) else 1 + walk (n - 1)
let rec nest n = if n = 0 then 0 else reset0 (fun () -> 1 + shift0 (fun k -> k (nest (n - 1))))
let () = Printf.printf "%d %d\n" (reset0 (fun () -> walk 20000)) (nest 20000)
