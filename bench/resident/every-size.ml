(* Fills the limit with arrays of each size in turn, and keeps one in sixteen of each. *)
let kept = ref []
let round = ref []

let () =
  let limit = int_of_string Sys.argv.(1) / 8 in
  let words = ref 500 in
  while true do
    for n = 1 to limit / 2 / !words do
      let array = Array.make !words n in
      if n mod 16 = 0 then kept := array :: !kept else round := array :: !round
    done;
    round := [];
    words := !words + !words / 5;
    if !words > limit / 32 then words := 500
  done
