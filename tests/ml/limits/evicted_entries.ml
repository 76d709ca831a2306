(* A removed entry leads to all the later ones, so a vacant cell of the table must not hold it for ever. *)
(* runs with: --max-memory 2MiB *)
type entry = { text : string; mutable newer : entry option }

let run ~is_cleared =
  let table = Hashtbl.create 16 in
  let newest = ref { text = ""; newer = None } in
  for key = 1 to 30_000 do
    let entry = { text = String.make 200 '.'; newer = None } in
    !newest.newer <- Some entry;
    newest := entry;
    Hashtbl.replace table key entry;
    if not is_cleared then Hashtbl.remove table (key - 20) else if key > 40 && key mod 3 = 0 then Hashtbl.clear table
  done;
  Printf.printf "%d\n" (Hashtbl.length table)

let () = run ~is_cleared:false; run ~is_cleared:true
