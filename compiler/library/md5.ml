(* MD5, after RFC 1321. Random stirs its seeds with it. Each word has 32 bits and is kept unsigned in an int. *)

let low_word n = n land 0xffff_ffff
let rotate word count = low_word ((word lsl count) lor (word lsr (32 - count)))

(* The tables are a formula and a string, so that they need no global. *)
let sine step = int_of_float (abs_float (sin (float_of_int (step + 1))) *. 4294967296.)

let rotation step =
  Char.code "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021".[(step / 16 * 4) + (step land 3)]

let mix step b c d =
  match step / 16 with
  | 0 -> (b land c) lor (lnot b land d)
  | 1 -> (d land b) lor (lnot d land c)
  | 2 -> b lxor c lxor d
  | _ -> c lxor (b lor lnot d)

(* Which of a block's sixteen words a step reads. *)
let word_index step =
  match step / 16 with
  | 0 -> step
  | 1 -> ((5 * step) + 1) land 15
  | 2 -> ((3 * step) + 5) land 15
  | _ -> (7 * step) land 15

(* The word whose lowest byte is at this position. *)
let word_at text at =
  let byte index = Char.code text.[at + index] lsl (8 * index) in
  byte 0 lor byte 1 lor byte 2 lor byte 3

let little_endian size n = String.init size (fun index -> Char.unsafe_chr ((n lsr (8 * index)) land 255))

let pad text =
  let length = String.length text in
  text ^ "\128" ^ String.make ((55 - length) land 63) '\000' ^ little_endian 8 (8 * length)

let add_block (a0, b0, c0, d0) text start =
  let rec from step a b c d =
    if step = 64 then (low_word (a0 + a), low_word (b0 + b), low_word (c0 + c), low_word (d0 + d))
    else
      let sum = low_word (a + mix step b c d + sine step + word_at text (start + (4 * word_index step))) in
      from (step + 1) d (low_word (b + rotate sum (rotation step))) b c
  in
  from 0 a0 b0 c0 d0

(* The sixteen bytes of the digest. *)
let digest text =
  let padded = pad text in
  let rec from start state =
    if start = String.length padded then state else from (start + 64) (add_block state padded start)
  in
  let a, b, c, d = from 0 (0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476) in
  little_endian 4 a ^ little_endian 4 b ^ little_endian 4 c ^ little_endian 4 d
