(* Keeps a list of as many bytes as its argument says, and makes garbage until its fuel runs out. *)
let kept = ref []
let latest = Array.make 1 (0, 0)

let () =
  for n = 1 to int_of_string Sys.argv.(1) / 16 do kept := n :: !kept done;
  while true do latest.(0) <- (fst latest.(0) + 1, List.hd !kept) done
