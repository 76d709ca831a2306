exception Finally_raised of exn

let id x = x
let const x _ = x
let flip f a b = f b a
let negate holds x = not (holds x)

let finish (finally : unit -> unit) = try finally () with failure -> raise (Finally_raised failure)

let protect ~finally work =
  match work () with
  | result -> finish finally; result
  | exception failure -> finish finally; raise failure
