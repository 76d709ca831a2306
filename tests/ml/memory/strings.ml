(* 300 MB of strings, made in the callback of an iterator. *)
let rec doubled n s = if n = 0 then s else doubled (n - 1) (s ^ s)

let () =
  let total = ref 0 in
  List.init 3000 succ
  |> List.iter (fun round ->
         let text = doubled 12 (Printf.sprintf "%08d" round) in
         let part = String.sub text 7 30000 ^ "." in
         total := !total + String.length part + Char.code part.[0]);
  Printf.printf "%d\n" !total
