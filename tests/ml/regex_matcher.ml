(* Regular expressions: a recursive-descent parser, and a matcher with success continuations. *)
type regex = Eps | Chr of char | Any | Seq of regex * regex | Alt of regex * regex | Star of regex

exception Syntax of int * string

let parse src =
  let pos = ref 0 in
  let peek () = if !pos < String.length src then Some src.[!pos] else None in
  let rec alternatives () =
    let left = sequence () in
    if peek () = Some '|' then (incr pos; Alt (left, alternatives ())) else left
  and sequence () =
    match peek () with
    | None | Some (')' | '|') -> Eps
    | Some c -> incr pos; let first = suffixes (atom c) in Seq (first, sequence ())
  and suffixes r =
    match peek () with
    | Some '*' -> incr pos; suffixes (Star r)
    | Some '+' -> incr pos; suffixes (Seq (r, Star r))
    | Some '?' -> incr pos; suffixes (Alt (r, Eps))
    | _ -> r
  and atom = function
    | '.' -> Any
    | '(' ->
      let r = alternatives () in
      if peek () <> Some ')' then raise (Syntax (!pos, "unclosed group"));
      incr pos;
      r
    | ('*' | '+' | '?') as c -> raise (Syntax (!pos, Printf.sprintf "nothing before %c" c))
    | c -> Chr c
  in
  alternatives ()

let matches regex s =
  let n = String.length s in
  let rec go r i k =
    match r with
    | Eps -> k i
    | Chr c -> i < n && s.[i] = c && k (i + 1)
    | Any -> i < n && k (i + 1)
    | Seq (a, b) -> go a i (fun j -> go b j k)
    | Alt (a, b) -> go a i k || go b i k
    | Star a -> go a i (fun j -> j > i && go r j k) || k i
  in
  go regex 0 (( = ) n)

let () =
  let words = [ ""; "ab"; "abab"; "abb"; "colour"; "color"; "aaac" ] in
  List.iter
    (fun src ->
      try
        let accepted = List.filter (matches (parse src)) words in
        Printf.printf "%-12s %s\n" src (String.concat "," accepted)
      with Syntax (at, why) -> Printf.printf "%-12s %s at %d\n" src why at)
    [ "(ab)*"; "colou?r"; "(a|b)+c?"; "(a*)*c"; ".*b"; "(ab"; "a|*" ]
