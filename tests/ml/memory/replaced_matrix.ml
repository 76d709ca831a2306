(* A loop that makes a new matrix in every round, and returns the last. *)

let step grid = Array.mapi (fun i row -> let next = Array.copy row in next.(i) <- row.(i) + i; next) grid
let rec run rounds grid = if rounds = 0 then grid else run (rounds - 1) (step grid)
let last = run 2000 (Array.make_matrix 20 500 0)

let () =
  let grid = ref last in
  for _ = 1 to 2000 do
    grid := step !grid
  done;
  Printf.printf "%d %d\n" last.(3).(3) !grid.(19).(19)
