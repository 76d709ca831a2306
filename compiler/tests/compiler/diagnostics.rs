use seck_spec::{Code, Diagnostic, Limits, Location};

use crate::error;

/// The text that a diagnostic marks.
fn marked<'a>(source: &'a str, diagnostic: &Diagnostic) -> &'a str {
    let Some(Location::Source(span)) = diagnostic.primary.as_ref().map(|label| label.location) else {
        panic!("{diagnostic} has no position");
    };
    let line: usize = source.split_inclusive('\n').take(span.line as usize - 1).map(str::len).sum();
    &source[line + span.column as usize..][..span.length as usize]
}

#[test]
fn errors_name_their_cause_and_mark_it() {
    use Code::*;
    for (source, code, words, mark) in [
        ("let x = (1 +", UnexpectedToken, "found the end of the file", "+"),
        ("let s = \"abc", UnexpectedToken, "string is never closed", "\""),
        ("let n = 99999999999999999999", BadLiteral, "64 bits", "99999999999999999999"),
        ("let s = \"caf\u{fffd}\"", Encoding, "not UTF-8", "\"caf\u{fffd}\""),
        ("let x = 1 in x <- 2", UnexpectedToken, "only a field or an element", "x"),
        ("let x = 1\nlet y = x + 2.0", SourceTypeMismatch, "`float`, but `int` is expected", "2.0"),
        ("let f x = x x", SourceTypeMismatch, "'a -> 'b", "x"),
        ("let x = succ 1 2", SourceTypeMismatch, "too many arguments", "succ"),
        ("let x = List.lenght []", SourceUnbound, "did you mean `length`?", "List.lenght"),
        ("let x = Unix.time", SourceUnbound, "no module `Unix`", "Unix.time"),
        ("type t = { a : int; b : int } let x = { a = 1 }", SourceInvalid, "lacks the field `b`", "{ a = 1 }"),
        ("let () = Printf.printf \"%z\"", SourceInvalid, "\"%z\" is not supported", "\"%z\""),
        ("let[@export] id x = x", SourceInvalid, "has a type variable", "id"),
        ("let[@export] call f = f 1 + 1", SourceInvalid, "has a function", "call"),
        ("let[@export] f x = shift0 (fun k -> k (x + 1) + 1)", SourceControl, "an export cannot capture", "f"),
        ("let x = shift0 (fun k -> k 1)", SourceControl, "too few `reset0`", "shift0 (fun k -> k 1)"),
        ("let x = try shift (fun k -> 1) with _ -> 2", SourceControl, "too few `reset0`", "shift (fun k -> 1)"),
        (
            "let f () = letfun g () = c with c = sref 0 in 1",
            SourceEscape,
            "escape",
            "letfun g () = c with c = sref 0 in 1",
        ),
    ] {
        let found = error(source);
        assert!(found.to_string().contains(words), "{source}: {found}");
        assert_eq!((found.code, marked(source, &found)), (code, mark), "{source}");
    }
}

#[test]
fn what_is_left_out_is_named() {
    for (source, feature) in [
        ("module rec M : sig end = struct end", "recursive modules"),
        ("module type S = sig module rec M : sig end end", "recursive modules"),
        ("let x = (module List : S)", "first-class modules"),
        ("let f (module M : S) = 1", "first-class modules"),
        ("module M = (val x)", "first-class modules"),
        ("type t = (module S)", "first-class modules"),
        ("module type S = sig module type T end", "abstract module types"),
        ("class c = object end", "objects"),
        ("let x = o#m", "objects"),
        ("type t = < m : int >", "objects"),
        ("type _ t = A : int t", "GADTs"),
        ("type t = ..", "extensible variants"),
        ("type M.t += A", "extensible variants"),
        ("type t = { f : 'a. 'a -> 'a }", "polymorphic fields"),
        ("type 'a t = 'a list constraint 'a = int", "type constraints"),
        ("type 'a t = L of 'a | N of ('a * 'a) t let x = N (L (1, 2))", "non-regular types"),
        ("let rec ones = 1 :: ones", "recursive definitions"),
        ("let rec n = n + 1", "recursive definitions"),
        ("let rec x = f () and f () = x", "recursive definitions"),
        ("external f : 'a -> 'b = \"%identity\" let x : string = f 1", "stored differently"),
        ("external f : 'a -> bool = \"%obj_is_int\"", "primitives such as `%obj_is_int`"),
        ("let x = succ == succ", "comparisons of functions"),
    ] {
        let found = error(source);
        assert!(found.code == Code::Unsupported && found.message.contains(feature), "{source}: {found}");
    }
}

fn warnings(source: &str) -> Vec<String> {
    let compiled = seck_compiler::compile(source, "test.ml", &Limits::default()).ok().unwrap();
    let text = |warning: &Diagnostic| warning.notes.first().cloned().unwrap_or_else(|| marked(source, warning).into());
    compiled.warnings.iter().map(text).collect()
}

#[test]
fn a_missing_case_gets_an_example() {
    for (source, example) in [
        ("let f = function Some x -> x", "None"),
        ("let f = function [] | [ _ ] -> 0", "_ :: (_ :: _)"),
        ("let f a b = match a, b with true, _ | _, true -> 0", "false, false"),
        ("let f = function 0 | 1 -> 0", "2"),
        ("let f = function 'a' .. 'y' -> 0", "'z'"),
        ("let f = function x when x > 0 -> 0", "_"),
        ("let f (Ok x) = x", "Error _"),
        ("let f (x : [ `A | `B of int ]) = match x with `A -> 0", "`B _"),
        ("let f = function lazy true -> 0", "lazy false"),
        ("let f = function { contents = [||] } -> 0", "{contents = [|_|]}"),
    ] {
        assert_eq!(warnings(source), [format!("it does not match `{example}`")], "{source}");
    }
}

#[test]
fn only_cases_that_are_never_reached_are_marked() {
    assert_eq!(warnings("let f = function _ :: _ -> 0 | [ _ ] -> 1 | [] -> 2"), ["[ _ ]"]);
    assert!(warnings("let f = function Some x when x > 0 -> 0 | Some _ -> 1 | None -> 2").is_empty());
    assert!(warnings("let f g = match g () with () -> 0 | exception Failure m -> String.length m").is_empty());
}

#[test]
fn a_misspelt_attribute_is_marked() {
    let source = r#"external emit : string -> unit = "print" [@@capabilty "out"]
        let[@exprot] one = 1 let[@export] two = 2 let[@inline] three () = 3"#;
    let warnings = seck_compiler::compile(source, "test.ml", &Limits::default()).ok().unwrap().warnings;
    assert_eq!(warnings.iter().map(|warning| marked(source, warning)).collect::<Vec<_>>(), ["capabilty", "exprot"]);
}
