(* Decodes UTF-8 that arrives in pieces, and writes it again as UTF-16. *)
module Decoder : sig
  type t
  type decoded = [ `Uchar of Uchar.t | `Malformed of string ]
  val create : unit -> t
  val feed : ?pos:int -> ?len:int -> t -> string -> unit
  val close : t -> unit
  val decode : t -> [ decoded | `Await | `End ]
end = struct
  type t = { mutable pending : string; mutable closed : bool }
  type decoded = [ `Uchar of Uchar.t | `Malformed of string ]

  external byte : string -> int -> char = "%string_unsafe_get"
  external code : char -> int = "%identity"

  let create () = { pending = ""; closed = false }
  let close d = d.closed <- true

  let feed ?(pos = 0) ?len d s =
    let len = Option.value len ~default:(String.length s - pos) in
    d.pending <- d.pending ^ StringLabels.sub s ~len ~pos

  let[@inline] width = function
    | '\x00' .. '\x7f' -> 1 | '\xc2' .. '\xdf' -> 2 | '\xe0' .. '\xef' -> 3 | '\xf0' .. '\xf4' -> 4 | _ -> 0

  let take d n =
    let s = d.pending in
    d.pending <- String.sub s n (String.length s - n);
    String.sub s 0 n

  let scalar s : decoded =
    let n = String.length s in
    let u = ref (code (byte s 0) land (if n = 1 then 0x7f else 0xff lsr (n + 1))) and ok = ref true in
    for i = 1 to n - 1 do
      let b = code (byte s i) in
      if b lsr 6 <> 0b10 then ok := false;
      u := (!u lsl 6) lor (b land 0x3f)
    done;
    if !ok && Uchar.is_valid !u && !u >= [| 0; 0x80; 0x800; 0x10000 |].(n - 1) then `Uchar (Uchar.of_int !u)
    else `Malformed s

  let decode d =
    let have = String.length d.pending in
    if have = 0 then if d.closed then `End else `Await
    else match width d.pending.[0] with
      | 0 -> `Malformed (take d 1)
      | n when n <= have -> (scalar (take d n) :> [ decoded | `Await | `End ])
      | _ -> if d.closed then `Malformed (take d have) else `Await
end

let fold ~chunk ~f ~init text =
  let d = Decoder.create () in
  let rec loop acc pos =
    match Decoder.decode d with
    | #Decoder.decoded as item -> loop (f acc item) pos
    | `End -> acc
    | `Await ->
      let len = min chunk (String.length text - pos) in
      if len = 0 then Decoder.close d else Decoder.feed d ~len ~pos text;
      loop acc (pos + len)
  in
  loop init 0

let () =
  [ "caf\u{e9}"; "\u{20ac}5 \u{1F42B}"; "a\xffb\xe0\x80\x80"; "\xed\xa0\x80"; "cut\xf0\x9f" ]
  |> List.iter @@ fun text ->
  let items = fold text ~init:[] ~f:(Fun.flip List.cons) in
  assert (items ~chunk:1 = items ~chunk:64);
  let out = Buffer.create 16 in
  List.rev (items ~chunk:3) |> List.iter (function
    | `Uchar u -> Printf.printf "U+%04X " (Uchar.to_int u); Buffer.add_utf_16be_uchar out u
    | `Malformed s -> Printf.printf "%S " s; Buffer.add_utf_16be_uchar out Uchar.rep);
  print_string "=> ";
  Seq.iter (fun c -> Printf.printf "%02x" (Char.code c)) (Buffer.to_seq out);
  print_newline ()
