open Geometry

type t = { ambient : float; light : Vec.Unit.t; shapes : Shape.t list }

let cast = ref 0
let rays () = !cast
let make ?(ambient = 0.125) ~light shapes = { ambient; light = Vec.Unit.of_vec light; shapes }

let nearest scene ray =
  incr cast;
  let closer (a : Shape.hit) (b : Shape.hit) = Float.compare a.distance b.distance in
  List.nth_opt (List.sort closer (List.filter_map (Shape.intersect ray) scene.shapes)) 0

let trace scene ray =
  match nearest scene ray with
  | None -> `Sky
  | Some { distance; normal } ->
    if Option.is_some (nearest scene { origin = Shape.along ray distance; direction = scene.light })
    then `Shadow scene.ambient
    else `Lit (Float.max scene.ambient (Vec.dot (normal :> Vec.t) (scene.light :> Vec.t)))
