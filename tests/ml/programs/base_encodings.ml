(* Base64, base32 and base16 of RFC 4648, from one functor. *)
module type ALPHABET = sig
  val name : string
  val bits : int
  val digits : string
end

module type CODEC = sig
  type encoded = private string
  val encode : ?pad:bool -> ?wrap:int -> string -> encoded
  val decode : string -> (string, [> `Bad_digit of int * char | `Trailing_bits ]) result
end

module Codec (A : ALPHABET) : CODEC = struct
  type encoded = string

  let group = let rec go n = if n * A.bits mod 8 = 0 then n else go (n + 1) in go 1
  let () = assert (String.length A.digits = 1 lsl A.bits)

  let regroup ~from ~into ~emit values =
    Seq.fold_left (fun (acc, n) v ->
      let acc = (acc lsl from) lor v and n = ref (n + from) in
      while !n >= into do n := !n - into; emit ((acc lsr !n) land ((1 lsl into) - 1)) done;
      (acc land ((1 lsl !n) - 1), !n)) (0, 0) values

  let encode ?(pad = true) ?wrap s =
    let b = Buffer.create 16 and count = ref 0 in
    let put c =
      (match wrap with Some w when !count > 0 && !count mod w = 0 -> Buffer.add_char b '\n' | _ -> ());
      incr count;
      Buffer.add_char b c
    in
    let emit d = put A.digits.[d] in
    let rest, n = regroup ~emit ~from:8 ~into:A.bits (Seq.map Char.code (String.to_seq s)) in
    if n > 0 then emit (rest lsl (A.bits - n));
    while pad && !count mod group <> 0 do put '=' done;
    Buffer.contents b

  let decode s =
    let exception Bad of int * char in
    let digit (i, c) =
      match String.index_opt A.digits c with
      | None when c <> '=' && c <> '\n' -> raise_notrace (Bad (i, c))
      | found -> found
    in
    let b = Buffer.create 16 in
    match String.to_seqi s |> Seq.filter_map digit |> regroup ~from:A.bits ~into:8 ~emit:(Buffer.add_uint8 b) with
    | 0, _ -> Ok (Buffer.contents b)
    | _ -> Error `Trailing_bits
    | exception Bad (i, c) -> Error (`Bad_digit (i, c))
end

let range a z = String.init (Char.code z - Char.code a + 1) (fun i -> Char.chr (Char.code a + i))

module B64 = struct
  let name = "base64"
  let bits = 6
  let digits = range 'A' 'Z' ^ range 'a' 'z' ^ range '0' '9' ^ "+/"
end

module Url = struct
  include B64
  let name = name ^ "url"
  let digits = String.map (function '+' -> '-' | '/' -> '_' | c -> c) digits
end

module Demo (A : ALPHABET) = struct
  open Codec (A)

  let show = function
    | Ok s -> String.escaped s
    | Error (`Bad_digit (i, c)) -> Printf.sprintf "bad digit %C at %d" c i
    | Error `Trailing_bits -> "trailing bits"

  let () =
    print_endline A.name;
    ListLabels.iter [ "f"; "foob"; "\xfb\xff\xfe" ] ~f:(fun s ->
      let e = (encode s :> string) in
      Printf.printf "  %-10s %-10s %s\n" e (encode ~pad:false s :> string) (show (decode e)));
    print_endline (encode ~wrap:24 "Many hands make light work." :> string);
    Printf.printf "  %s; %s\n" (show (decode "AB*")) (show (decode "777"))
end

module _ = Demo (B64)
module _ = Demo (Url)
module _ = Demo (struct let name = "base32" and bits = 5 and digits = range 'A' 'Z' ^ range '2' '7' end)
include Demo (struct let name, bits, digits = "base16", 4, "0123456789ABCDEF" end)
