(* Compares eviction policies. The cache is a curried functor, applied one argument at a time. *)
module Caseless = struct
  type t = string
  let equal a b = String.(equal (lowercase_ascii a) (lowercase_ascii b))
  let hash s = Hashtbl.hash (String.lowercase_ascii s)
end

module Trial (P : Cache.POLICY) () = struct
  module With_policy = Cache.Make (P)
  module Pages = With_policy (Caseless)
  module Numbers = With_policy (struct include Int let hash n = n land 7 end)

  let report { Cache.Stats.hits; misses } = Printf.printf "(%d hits, %d misses)\n" hits misses

  let () =
    Printf.printf "%s evicts " P.name;
    let cache = Pages.create ~on_evict:(Printf.printf "%s ") () in
    String.split_on_char ' ' "a b A c d a B e a b C d E"
    |> List.iter (fun page -> ignore (Pages.find_or_add cache page ~compute:String.length));
    report (Pages.stats cache)

  let () =
    let cache = Numbers.create () ~capacity:4 in
    let rec fib n = Numbers.find_or_add cache n ~compute:(fun n ->
      if n < 2 then 1L else let a = fib (n - 2) in Int64.add a (fib (n - 1))) in
    Printf.printf "  fib 14 = %Ld " (fib 14);
    report (Numbers.stats cache)
end

open Policies
module _ = Trial (Fifo) ()
module _ = Trial (Lru) ()
module _ = Trial (Lfu) ()
