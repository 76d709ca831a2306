(* A lagged Fibonacci generator of 30-bit words, with lags 55 and 24. A seed gives the numbers that it does in
   OCaml 4.13, so the way in which each function cuts and joins the words matters. *)
type generator = { words : int array; mutable at : int }

let word_count = 55
let max_word = 0x3fff_ffff

let seeded seed =
  let seed = if Array.length seed = 0 then [| 0 |] else seed in
  let words = Array.init word_count (fun index -> index) in
  let steps = word_count + max word_count (Array.length seed) in
  let rec stir step digest =
    if step < steps then begin
      let digest = Md5.digest (digest ^ string_of_int seed.(step mod Array.length seed)) in
      let at = step mod word_count in
      words.(at) <- (words.(at) lxor Md5.word_at digest 0) land max_word;
      stir (step + 1) digest
    end
  in
  stir 0 "x";
  { words; at = 0 }

let wrap index = if index >= word_count then index - word_count else index

let next generator =
  let at = wrap (generator.at + 1) in
  let old = Array.unsafe_get generator.words at in
  let word = (Array.unsafe_get generator.words (wrap (at + 24)) + (old lxor (old lsr 25))) land max_word in
  Array.unsafe_set generator.words at word;
  generator.at <- at;
  word

(* Each of the functions from here to below_int64 draws again when it lands in the last, incomplete run of `bound`
   numbers, which would favour small results. *)
let rec below_word generator bound =
  let drawn = next generator in
  let result = drawn mod bound in
  if drawn - result > max_word - bound + 1 then below_word generator bound else result

let rec below_wide draw largest generator bound =
  let drawn = draw generator in
  let result = drawn mod bound in
  if drawn - result > largest - bound + 1 then below_wide draw largest generator bound else result

let rec below_int64 generator bound =
  let low = next generator in
  let middle = next generator in
  let high = next generator land 7 in
  let drawn = Int64.logor (Int64.of_int (low lor (middle lsl 30))) (Int64.shift_left (Int64.of_int high) 60) in
  let result = Int64.rem drawn bound in
  if Int64.sub drawn result > Int64.succ (Int64.sub Int64.max_int bound) then below_int64 generator bound else result

let max_31_bits = 0x7fff_ffff
let max_62_bits = 0x3fff_ffff_ffff_ffff

let low_31_bits generator =
  let low = next generator in
  low lor ((next generator land 1) lsl 30)

let high_31_bits generator =
  let low = next generator lsr 15 in
  low lor ((next generator lsr 14) lsl 15)

let high_62_bits generator =
  let low = next generator lsr 10 in
  let middle = next generator lsr 9 in
  low lor (middle lsl 20) lor ((next generator lsr 9) lsl 41)

module State = struct
  type t = generator

  let make seed = seeded seed
  let make_self_init () = seeded [| Sys.random_seed () |]
  let copy state = { words = Array.copy state.words; at = state.at }
  let bits state = next state
  let bool state = next state land 1 = 0
  let int state bound = if bound <= 0 || bound > max_word then invalid_arg "Random.int" else below_word state bound

  let full_int state bound =
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound <= max_word then below_word state bound
    else if bound <= max_31_bits then below_wide high_31_bits max_31_bits state bound
    else if bound <= max_62_bits then below_wide high_62_bits max_62_bits state bound
    else Int64.to_int (below_int64 state (Int64.of_int bound))

  let int32 state bound =
    let bound = Int32.to_int bound in
    if bound <= 0 then invalid_arg "Random.int32" else Int32.of_int (below_wide low_31_bits max_31_bits state bound)

  let int64 state bound = if bound <= Int64.zero then invalid_arg "Random.int64" else below_int64 state bound
  let nativeint state bound = Int64.to_nativeint (int64 state (Int64.of_nativeint bound))

  let float state bound =
    let low = float_of_int (next state) in
    let high = float_of_int (next state) in
    ((low /. 1073741824.) +. high) /. 1073741824. *. bound
end

let default = seeded [| 27182818 |]
let get_state () = State.copy default

let set_state state =
  Array.unsafe_blit state.words 0 default.words 0 word_count;
  default.at <- state.at

let full_init seed = set_state (seeded seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let bits () = State.bits default
let bool () = State.bool default
let int bound = State.int default bound
let full_int bound = State.full_int default bound
let int32 bound = State.int32 default bound
let int64 bound = State.int64 default bound
let nativeint bound = State.nativeint default bound
let float bound = State.float default bound
