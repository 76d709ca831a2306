(* Planets under gravity: records of floats, both mutable and freshly made. *)

type vector = { x : float; y : float; z : float }
type body = { mutable position : vector; mutable vx : float; mutable vy : float; mutable vz : float; mass : float }

let difference a b = { x = a.x -. b.x; y = a.y -. b.y; z = a.z -. b.z }
let norm2 v = (v.x *. v.x) +. (v.y *. v.y) +. (v.z *. v.z)

let push body direction amount =
  body.vx <- body.vx +. (direction.x *. amount);
  body.vy <- body.vy +. (direction.y *. amount);
  body.vz <- body.vz +. (direction.z *. amount)

let advance bodies dt =
  let n = Array.length bodies in
  for i = 0 to n - 1 do
    let a = bodies.(i) in
    for j = i + 1 to n - 1 do
      let b = bodies.(j) in
      let d = difference b.position a.position in
      let r2 = norm2 d in
      let pull = dt /. (r2 *. sqrt r2) in
      push a d (b.mass *. pull);
      push b d (-.a.mass *. pull)
    done
  done;
  Array.iter
    (fun b ->
      let p = b.position in
      b.position <- { x = p.x +. (dt *. b.vx); y = p.y +. (dt *. b.vy); z = p.z +. (dt *. b.vz) })
    bodies

(* Body 0 is the sun; the others start on nearly circular orbits. *)
let make_body i =
  if i = 0 then { position = { x = 0.; y = 0.; z = 0. }; vx = 0.; vy = 0.; vz = 0.; mass = 1. }
  else
    let radius = float_of_int (i * i) in
    { position = { x = radius; y = 0.; z = 0.01 *. radius };
      vx = 0.;
      vy = 1. /. sqrt radius;
      vz = 0.;
      mass = 0.0001 *. float_of_int i }

let () =
  let bodies = Array.init 5 make_body in
  for _ = 1 to 200000 do
    advance bodies 0.001
  done;
  let spread = Array.fold_left (fun total b -> total +. norm2 b.position) 0. bodies in
  print_int (int_of_float (spread *. 1e6));
  print_newline ()
