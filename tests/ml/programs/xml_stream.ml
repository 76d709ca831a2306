(* A streaming XML reader in the style of Xmlm: signals are polymorphic variants, and input comes from a functor. *)
module type SOURCE = sig
  type t
  val peek : t -> char option
  val junk : t -> unit
  val position : t -> int
end

type attribute = string * string
type signal = [ `Start of string * attribute list | `End | `Data of string ]
type error = [ `Eof | `Expected of char | `Entity of string | `Mismatch of string * string ]

exception Error of int * error

module Reader (S : SOURCE) : sig
  type t
  val make : ?strip:bool -> ?entity:(string -> string option) -> S.t -> t
  val next : t -> signal
  val tree : el:(string -> attribute list -> 'a list -> 'a) -> data:(string -> 'a) -> t -> 'a
end = struct
  type t = {
    source : S.t; strip : bool; entity : string -> string option; mutable opened : string list; mutable empty : bool }

  let make ?(strip = false) ?(entity = fun _ -> None) source = { source; strip; entity; opened = []; empty = false }
  let fail r e = raise (Error (S.position r.source, e))
  let peek r = match S.peek r.source with Some c -> c | None -> fail r `Eof
  let accept r c = peek r = c && (S.junk r.source; true)
  let expect r c = if not (accept r c) then fail r (`Expected c)

  let span r keep =
    let b = Buffer.create 16 in
    while keep (peek r) do Buffer.add_char b (peek r); S.junk r.source done;
    Buffer.contents b

  let name r = span r (function 'a' .. 'z' | 'A' .. 'Z' | ':' -> true | _ -> false)

  let rec text r ~until =
    let plain = span r (fun c -> c <> until && c <> '&') in
    if not (accept r '&') then plain
    else
      let e = name r in
      expect r ';';
      let value = match e, r.entity e with
        | "lt", _ -> "<" | "amp", _ -> "&" | _, Some v -> v | _, None -> fail r (`Entity e) in
      plain ^ value ^ text r ~until

  let rec attributes r =
    ignore (span r (( = ) ' '));
    match name r with
    | "" -> []
    | key ->
      expect r '='; expect r '"';
      let value = text r ~until:'"' in
      expect r '"';
      (key, value) :: attributes r

  let rec next r =
    if r.empty then (r.empty <- false; `End)
    else if not (accept r '<') then
      match (if r.strip then String.trim else Fun.id) (text ~until:'<' r) with "" -> next r | s -> `Data s
    else if accept r '/' then begin
      let tag = name r in
      expect r '>';
      match r.opened with
      | top :: rest when top = tag -> r.opened <- rest; `End
      | top :: _ -> fail r (`Mismatch (top, tag))
      | [] -> fail r (`Mismatch ("", tag))
    end else begin
      let tag = name r in
      let attrs = attributes r in
      if accept r '/' then r.empty <- true else r.opened <- tag :: r.opened;
      expect r '>';
      `Start (tag, attrs)
    end

  let tree ~el ~data r =
    let rec node = function `Data s -> data s | `Start (tag, attrs) -> el tag attrs (children [])
    and children acc = match next r with `End -> List.rev acc | (`Data _ | `Start _) as s -> children (node s :: acc) in
    match next r with `End -> fail r `Eof | (`Data _ | `Start _) as s -> node s
end

module Xml = Reader (struct
  type t = string * int ref
  let peek (s, i) = if !i < String.length s then Some s.[!i] else None
  let junk (_, i) = incr i
  let position (_, i) = !i
end)

let outline ?strip ?entity text =
  let el tag attrs kids =
    String.concat " " (tag :: List.map (fun (k, v) -> k ^ "=" ^ v) attrs)
    :: List.concat_map (List.map (( ^ ) "  ")) kids
  in
  match Xml.tree ~data:(fun s -> [ Printf.sprintf "%S" s ]) ~el (Xml.make ?entity ?strip (text, ref 0)) with
  | lines -> List.iter print_endline lines
  | exception Error (at, e) ->
    Printf.printf "%d: %s\n" at (match e with
      | `Eof -> "unexpected end" | `Expected c -> Printf.sprintf "expected %C" c
      | `Entity e -> "unknown entity " ^ e | `Mismatch (a, b) -> a ^ " closed by " ^ b)

let () =
  let doc = {|<feed lang="en"> <entry id="1" by="R&amp;D"> a &lt; b <br/></entry> <entry>&copy; us</entry></feed>|} in
  outline ~strip:true ~entity:(Fun.flip List.assoc_opt [ "copy", "(c)" ]) doc;
  List.iter outline [ doc; "<a> <b/></a>"; "<a><b></a>"; "<a x=1>"; "<a>text" ]
