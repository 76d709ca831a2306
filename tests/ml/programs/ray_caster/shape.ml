type ray = { origin : Vec.t; direction : Vec.Unit.t }
type hit = { distance : float; normal : Vec.Unit.t }
type t = Sphere of { centre : Vec.t; radius : float } | Floor of { height : float }

let epsilon = 0x1p-20
let along { origin; direction } distance = Vec.Ops.(origin + (distance * (direction :> Vec.t)))

let intersect ray shape =
  let d = (ray.direction :> Vec.t) in
  let hit distance normal =
    if distance > epsilon then Some { distance; normal = Vec.Unit.of_vec (normal ()) } else None in
  match shape with
  | Floor { height } -> if d.y >= 0. then None else hit ((height -. ray.origin.y) /. d.y) (Vec.v ~y:1.)
  | Sphere s ->
    let offset = Vec.Ops.(s.centre - ray.origin) in
    let b = Vec.dot offset d in
    let square = (b *. b) -. Vec.dot offset offset +. (s.radius *. s.radius) in
    if square < 0. then None
    else
      let distance = b -. sqrt square in
      hit distance (fun () -> Vec.Ops.(along ray distance - s.centre))
