type t = { x : float; y : float; z : float }

let v ?(x = 0.) ?(y = 0.) ?(z = 0.) () = { x; y; z }
let[@inline] dot a b = (a.x *. b.x) +. (a.y *. b.y) +. (a.z *. b.z)

module Ops = struct
  let ( + ) a b = { x = a.x +. b.x; y = a.y +. b.y; z = a.z +. b.z }
  let ( * ) k a = { x = k *. a.x; y = k *. a.y; z = k *. a.z }
  let ( - ) a b = a + (-1. * b)
end

module Unit = struct
  type nonrec t = t

  let of_vec a = Ops.(1. /. sqrt (dot a a) * a)
end
