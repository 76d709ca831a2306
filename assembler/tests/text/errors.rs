//! What is said about text that is wrong.

use seck_spec::{Code, Location};

use crate::errors;

#[test]
fn each_mistake_gets_one_error_that_names_it() {
    use Code::*;
    let cases = [
        ("qoute 1", UnknownName, "did you mean `quote`?"),
        ("pop", UnknownName, "did you mean `drop`?"),
        ("let total; fetch totl", UnknownName, "did you mean `total`?"),
        ("let total; total", UnknownName, "write `fetch total`"),
        ("{ let x }; fetch x", UnknownName, "unknown entry `x`"),
        ("let x; cond { deframe; fetch x }", UnknownName, "has been removed"),
        ("letregion young { ref yuong }", UnknownName, "did you mean `young`?"),
        ("letregion r { }; ref r", UnknownName, "unknown region `r`"),
        ("cast 'a -> 'a", UnknownName, "unknown type variable `'a`"),
        ("cast int -{stdot}-> int", UnknownName, "did you mean `stdout`?"),
        ("cast int -{raed(r1)}-> int", UnknownName, "did you mean `read`?"),
        ("make cons(int)", UnknownName, "did you mean `Cons`?"),
        ("letregion r { tapp(r) }", UnknownName, "regions come after a `;`"),
        ("type t = t", UnknownName, "only the aliases above it"),
        ("type t(r) = ref(r, 'a)\ncast t(; r1)", UnknownName, "unknown type variable `'a`"),
        ("type t('a) = 'a ! !e\nanswer t(int)", UnknownName, "unknown effect variable `!e`"),
        ("raise Oops", UnknownName, "declare it with `exception`"),
        ("cast list", WrongArguments, "takes 1 type, but is given no arguments"),
        ("case { Cons(x) => { } }", WrongArguments, "has 2 fields, but is given 1 name"),
        ("fn(add : (int, int) -> int)", WrongArguments, "one parameter"),
        ("region a\nregion a", DuplicateName, "declared twice"),
        ("data int = A", DuplicateName, "built in"),
        ("data a = X\ndata b = X\nmake X", DuplicateName, "as in `a.X`"),
        ("func f() -> int { } func f() -> int { }", DuplicateName, "declared twice"),
        ("quote 9223372036854775808", BadLiteral, "does not fit in 64 bits"),
        ("quote 12ab", BadLiteral, "not a whole number"),
        ("quote 1e999", BadLiteral, "too large"),
        ("quote \"a\\q\"", BadLiteral, "valid escape"),
        ("quote \"a", BadLiteral, "not closed"),
        ("fetch 99999999999", NoSuchEntry, "that many entries"),
        ("quote “a”", UnexpectedToken, "curled"),
        ("add\u{1b}", UnexpectedToken, "`\\u{1b}`"),
        ("\u{1b}[1madd", UnexpectedToken, "colour code"),
        ("cond { add", UnexpectedToken, "not closed"),
        ("add )", UnexpectedToken, "closes nothing"),
        ("quote", UnexpectedToken, "found the end of the file"),
        ("cond(add)", UnexpectedToken, "second branch"),
        ("fn(add)", UnexpectedToken, "the type of the function"),
        ("while { }\nadd", UnexpectedToken, "expected `do`"),
        ("case { _ => { } None => { } }", UnexpectedToken, "after the `_` arm"),
        ("cast (int * int -> int)", UnexpectedToken, "more parentheses"),
        ("cast (int -> int * int)", UnexpectedToken, "more parentheses"),
        ("cast int @r1", UnexpectedToken, "cannot be given a place"),
        ("shift0 k: int { }", UnexpectedToken, "can be left out only"),
        ("{ exception E }", UnexpectedToken, "outside all blocks"),
    ];
    for (source, code, words) in cases {
        let found = errors(source);
        assert!(found.len() == 1 && found[0].primary.is_some(), "{source}: {found:#?}");
        assert!(found[0].code == code && found[0].to_string().contains(words), "{source}: {}", found[0]);
    }
}

#[test]
fn one_run_reports_several_errors_in_order() {
    let source = "func f(n: itn) -> int {
        fetch m; quote 1
        cond { ad } else { fetch n }
    }
    func g(n int) -> int { fetch n }
    fn(quote : int -> int); fetch f; fetch g
    import print: strng -> unit";
    let line = |error: &seck_spec::Diagnostic| match error.primary.as_ref().unwrap().location {
        Location::Source(span) => span.line,
        _ => 0,
    };
    let mut lines: Vec<u32> = errors(source).iter().map(line).collect();
    lines.dedup();
    assert_eq!(lines, [1, 2, 3, 5, 6, 7]);
}

#[test]
fn the_number_of_errors_is_bounded() {
    assert_eq!(errors(&"quote;".repeat(1000)).len(), 20);
}
