type ('b, 'c) piece = Text of string | Directive of string | Printer of ('b -> 'c) | Flush
type conversion = { letter : char; size : char; width : int; precision : int; set : string; stop : int }

type scanner = {
  literal : string -> unit;
  at_end : unit -> unit;
  int : conversion -> int;
  float : conversion -> float;
  string : conversion -> string;
  char : conversion -> char;
  bool : conversion -> bool;
}

type ('a, 'b, 'c, 'd, 'e, 'f) t = {
  source : string;
  print : (('b, 'c) piece list -> 'f) -> ('b, 'c) piece list -> 'a;
  scan : (('b -> scanner -> 'a -> 'f) -> 'e) -> 'd;
}

(* A format is a record of functions that the compiler builds from a literal.

   [print k pieces] takes the format's arguments, and calls k with its own pieces on top of the others, newest first.
   A Text is literal text or a padded conversion, a Directive is one whole @ directive as it was written, a Printer is
   %a or %t, and Flush is %!.

   [scan k] takes the readers for %r, and calls k with a function of a channel and a scanner. That function reads every
   token, and its result applies a receiver to them.

   In a conversion, size is ' ', 'l', 'n' or 'L'; set has '\001' at the codes that a %[ accepts; stop is the code of
   the character after the @ of a scanning indication; and a number that is absent is -1. *)

let make source print scan = { source; print; scan }
let printing source print : ('a, 'b, 'c, 'd, 'd, 'f) t = { source; print; scan = (fun _ -> Sys.unreachable ()) }
let scanning source scan = { source; print = (fun _ -> Sys.unreachable ()); scan }
let conversion letter size width precision set stop = { letter; size; width; precision; set; stop }
let source format = format.source

let append first second =
  let print k pieces = first.print (fun pieces -> second.print k pieces) pieces in
  let read_both read_first read_second channel scanner =
    let give_first = read_first channel scanner in
    let give_second = read_second channel scanner in
    fun receiver -> give_second (give_first receiver)
  in
  let scan k = first.scan (fun read_first -> second.scan (fun read_second -> k (read_both read_first read_second))) in
  { source = first.source ^ "%," ^ second.source; print; scan }

(* The conversion is "%[" or "%_". *)
let cannot_print conversion = invalid_arg ("Printf: bad conversion " ^ conversion)
