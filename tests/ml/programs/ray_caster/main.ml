(* Draws two spheres and their shadows as text. *)
module G = Geometry
module V = G.Vec

let scene =
  Scene.make ~light:{ x = -1.; y = 1.5; z = -0.75 }
    [ Sphere { centre = V.v ~z:4. (); radius = 1. };
      Sphere { centre = G.(V.v ~z:4. () + (0.5 * V.v ~x:4. ~y:(-1.) ())); radius = 0.5 };
      Floor { height = -1. } ]

let () =
  for row = 0 to 10 do
    let pixel col =
      let direction = V.Unit.of_vec (V.v () ~z:1. ~x:(float (col - 11) /. 27.) ~y:(float (5 - row) /. 14.)) in
      match Scene.trace scene { origin = V.v (); direction } with
      | `Sky -> ' '
      | `Shadow level | `Lit level -> ".:-=+*#%@".[truncate (level *. 7.9)]
    in
    Printf.printf "|%s|\n" (String.init 30 pixel)
  done;
  Printf.printf "%d rays\n" ((Scene.rays [@alert "-deprecated"]) ())
