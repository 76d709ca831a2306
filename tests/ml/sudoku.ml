(* Sudoku with bit masks, in the style of a C programmer. *)
exception Solved

let puzzle = "1.3.5.7.9.5.7.9.2.7.9.2.4.6.3.5.7.9.5.7.9.2.4.9.2.4.6.3.5.7.9.2.7.9.2.4.9.2.4.6.8"
let board = Array.make 81 0
let rows = Array.make 9 0 and cols = Array.make 9 0 and boxes = Array.make 9 0
let tries = ref 0

let toggle i d =
  let bit = 1 lsl d and r = i / 9 and c = i mod 9 in
  let b = r / 3 * 3 + c / 3 in
  rows.(r) <- rows.(r) lxor bit;
  cols.(c) <- cols.(c) lxor bit;
  boxes.(b) <- boxes.(b) lxor bit

let rec solve i =
  if i = 81 then raise Solved
  else if board.(i) <> 0 then solve (i + 1)
  else begin
    let free = lnot (rows.(i / 9) lor cols.(i mod 9) lor boxes.(i / 27 * 3 + i mod 9 / 3)) in
    for d = 9 downto 1 do
      if (free lsr d) land 1 = 1 then begin
        incr tries;
        board.(i) <- d; toggle i d;
        solve (i + 1);
        board.(i) <- 0; toggle i d
      end
    done
  end

let main () =
  for i = 0 to 80 do
    if puzzle.[i] <> '.' then begin
      board.(i) <- int_of_char puzzle.[i] - int_of_char '0';
      toggle i board.(i)
    end
  done;
  try solve 0; print_string "no solution\n"
  with Solved ->
    for i = 0 to 80 do
      print_int board.(i);
      if i mod 9 = 8 then print_newline ()
    done;
    print_int !tries; print_string " tries\n"

let _ = main ()
