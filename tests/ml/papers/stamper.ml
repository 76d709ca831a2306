(* Leroy, section 4.1: where the stamp is taken decides whether uses share it. *)
let gensym =
  let last = ref 0 in
  fun () -> incr last; !last

let () =
  let%name stamper = let stamp = gensym () in fun x -> (x, stamp) in
  let a, i = stamper "a" in
  let b, j = stamper true in
  Printf.printf "%s %d, %b %d\n" a i b j

let () =
  let stamp = gensym () in
  let%name stamper = fun x -> (x, stamp) in
  let a, i = stamper "a" in
  let b, j = stamper true in
  Printf.printf "%s %d, %b %d\n" a i b j
