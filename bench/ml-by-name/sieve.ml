(* Sieve of Eratosthenes: ml/sieve.ml with its one function bound by name. Leroy bound the polymorphic definitions so,
   but this sieve, unlike his, has none: it shows only the cost of the binding itself. *)

let%name sieve flags n =
  for i = 2 to n do
    flags.(i) <- 1
  done;
  let count = ref 0 in
  for i = 2 to n do
    if flags.(i) = 1 then begin
      count := !count + 1;
      let j = ref (i + i) in
      while !j <= n do
        flags.(!j) <- 0;
        j := !j + i
      done
    end
  done;
  !count

let () =
  let n = 50000 in
  let flags = Array.make (n + 1) 0 in
  let sum = ref 0 in
  for round = 1 to 250 do
    sum := !sum + sieve flags (n - round)
  done;
  print_int !sum;
  print_newline ()
