//! What the assembler works out from the types on the stack, and the exits.

use seck_assembler::format;
use seck_spec::{Code, Instr, Limits};

use crate::meaning::same;
use crate::round_trip::assert_round_trip;
use crate::{bytes, errors, module};

#[test]
fn a_character_is_its_number() {
    let source = r#"quote 'a'; quote '_'; quote ' '; quote '0'; quote '"'; quote '\''; quote '\\'; quote '\n'
        quote ('{'); quote '\xff'; quote 'é'; quote '\u{1F600}'; quote '/'// it's a comment"#;
    let expected = [97, 95, 32, 48, 34, 39, 92, 10, 123, 255, 233, 0x1f600, 47];
    assert_eq!(module(source).code, expected.map(Instr::Int));
    assert_eq!(module(&format(source, &Limits::default()).unwrap()).code, expected.map(Instr::Int));
}

#[test]
fn the_new_words_are_still_names() {
    same("cast forall 'a', 'b. 'a' -> 'b", "cast forall 'a, 'b. 'a -> 'b");
    for word in ["use", "call", "do", "break", "continue", "return"] {
        let named =
            format!("func {word}({word}: int) -> int {{ letregion {word} {{ fetch\n{word}\nref\n{word}\nget }} }}");
        same(&named, "func f(n: int) -> int { letregion r { fetch n; ref r; get } }");
    }
}

#[test]
fn a_call_puts_the_function_under_its_arguments() {
    let import = |arity: usize| format!("import f: ({}) -> int\n", vec!["int"; arity].join(", "));
    let cases = ["host f; app 0", "host f; swap; app", "host f; rot; rot; app 2"];
    for (arity, long) in cases.into_iter().enumerate() {
        let start = import(arity) + &"quote 1\n".repeat(arity);
        same(&format!("{start} call f"), &format!("{start} {long}"));
    }
    let start = import(3) + "fetch f; let g; quote 1; quote 2; quote 3";
    same(
        &format!("{start}; call g"),
        &format!("{start}; {{ let a, b, c; fetch g; fetch a; fetch b; fetch c; app 3 }}"),
    );
}

#[test]
fn a_call_works_out_each_sort_of_argument() {
    let cases = [
        ("forall 'a, r. list('a) @r -> int", "make Nil(bool) @r1", "", "(bool; r1)"),
        ("forall r, s. bytes(s) -> bytes(r)", "quote 1; dup; bytes_new r1", "", "(; heap, r1)"),
        ("forall r, s. bytes(s) -> bytes(r)", "quote 1; dup; bytes_new r1", "@r2", "(; r2, r1)"),
        ("forall 'a, r. string @r -> 'a", "quote \"\" @r1", "(float)", "(float; r1)"),
        (
            "forall !e. (() -{stdin, !e}-> int) -> int",
            "func () -{stdin, stdout}-> int { quote 1 }",
            "",
            "(;; {stdout})",
        ),
        ("forall !e. (() -{!e}-> int) -> int", "func () -> int { quote 1 }", "(;; {args})", "(;; {args})"),
        ("forall r. (() -{read(r)}-> int) -> int", "func () -{read(r1)}-> int { quote 1 }", "", "(; r1)"),
        ("forall 'a. (forall 'b. 'b -> 'a) -> int", "func <'c>(x: 'c) -> bool { quote true }", "", "(bool)"),
        (
            "forall 'a. ('a * 'a) -> int",
            "func () -> int { quote 1 }; func () -{stdout}-> int { quote 1 }; tuple 2",
            "",
            "(() -{stdout}-> int)",
        ),
    ];
    for (ty, operand, stated, args) in cases {
        let start = format!("import f: {ty}\n{operand}\n");
        let short = format!("{start}call f{stated}");
        same(&short, &format!("{start}host f; tapp{args}; swap; app"));
        assert!(seck_verifier::verify(module(&short), &Limits::default()).is_ok(), "{short}");
        assert_round_trip(&short);
    }
    let start = "import f: forall 'a, !e. () -> int ['a ! {!e}]\nreset0 int ! {stdout}";
    same(&format!("{start} {{ call f }}"), &format!("{start} {{ host f; tapp(int;; {{stdout}}); app 0 }}"));
}

#[test]
fn a_make_works_out_its_arguments_and_a_field_its_number() {
    same("quote 1; make Some @r1", "quote 1; make Some(int) @r1");
    let start = "data t('a; s) @r = T(x: string @s, mut y: 'a)\ndata u = U(y: int, x: int)\nfunc f<'b, 'c>(c: 'c) -{all(heap)}-> int {";
    same(
        &format!(
            "{start} quote \"\" @r1; fetch c; make T; dup; field y; do set_field y; quote 1; dup; make U; field y }}"
        ),
        &format!(
            "{start} quote \"\" @r1; fetch c; make T('c; r1); dup; field 1; set_field 1; drop; quote 1; dup; make U; field 0 }}"
        ),
    );
}

#[test]
fn an_exit_is_a_fail() {
    same("while { quote true } do { break }", "attempt { while { quote true } do { fail } } else { }");
    same(
        "attempt { while { quote true } do { quote true; cond { continue } else { fail } } } else { }",
        "attempt { while { quote true } do { attempt { quote true; cond { fail } else { fail 1 } } else { } } } else { }",
    );
    same(
        "func f(n: int) -> int { fetch n; return }",
        "func f(n: int) -> int { quote 0; let result; attempt { fetch n; assign result; fail } else { fetch result } }",
    );
}

#[test]
fn each_misuse_gets_one_error_that_names_it() {
    use Code::*;
    let cases = [
        ("quote 'ab'", BadLiteral, "not one character"),
        ("quote 'a", BadLiteral, "not one character"),
        ("quote '\\q'", BadLiteral, "valid escape"),
        ("quote ''", UnexpectedToken, "a character"),
        ("call nothing", UnknownName, "unknown entry `nothing`"),
        ("quote 1; let n; call n", TypeMismatch, "`n` is `int`"),
        ("import f: (int, int) -> int\nquote 1; call f", StackUnderflow, "`f` needs 2 values"),
        ("import f: (int, int) -> int\nquote 1; quote true; call f", TypeMismatch, "`int` as argument 2, found `bool`"),
        ("import f: forall 'a. () -> 'a\ncall f", ArgumentCount, "`call f(int)`"),
        ("import f: forall 'a. () -> 'a\ncall f(int, int)", ArgumentCount, "takes 1 type, and is given 2"),
        ("make Nil", WrongArguments, "takes 1 type"),
        ("data p = P(x: int, y: int)\nquote 1; dup; make P; field z", BadField, "its fields are x, y"),
        ("quote 1; dup; tuple 2; field x", TypeMismatch, "a declared type with one variant"),
        ("quote 1; do neg", TypeMismatch, "`do` expects `unit`, found `int`"),
        ("do cond { }", UnexpectedToken, "does not belong here"),
        ("break", Misplaced, "in no loop"),
        ("while { quote true } do { func () -> int { break }; drop }", Misplaced, "in no loop of its own function"),
        ("while { continue } do { }", Misplaced, "in the test of its loop"),
        ("quote 1; return", Misplaced, "in no function"),
        ("func f() -> int { reset0 int { quote 1; return } }", Misplaced, "cannot leave a `reset0` body"),
        ("func f() -> int { quote true; return }", TypeMismatch, "`return` expects `int`, found `bool`"),
        ("func f(b: bool) -> int { fetch b; cond { quote 1; return }; fetch b }", ResultMismatch, "declared to give"),
        ("while { quote true } do { quote true; cond { continue }; quote 1 }", LoopDiffers, "this leaves `int`"),
        ("quote 1\nuse list", UnexpectedToken, "at the top of the file"),
        ("use \"list\"", UnexpectedToken, "as in `use list, money`"),
        ("use list.seck\nquote 1", UnexpectedToken, "no folder or extension"),
        ("use list\nquote 1; call list.length", TypeMismatch, "cannot take `int` as argument 1"),
        ("use list\nmake Nil(int); fetch list.length; call list.map", TypeMismatch, "with `tapp`"),
        ("use nowhere\ncall nowhere.f", UnknownName, "unknown module `nowhere`"),
        ("call list.map", UnknownName, "write `use list`"),
        ("use list\ncall list.mpa", UnknownName, "did you mean `map`?"),
        ("use list\nlist.map", UnknownName, "write `call list.map`"),
        ("use table\ncast table.tabel", UnknownName, "`table` has no type `tabel`"),
    ];
    for (source, code, words) in cases {
        let found = errors(source);
        assert!(found.len() == 1 && found[0].primary.is_some(), "{source}: {found:#?}");
        assert!(found[0].code == code && found[0].to_string().contains(words), "{source}: {}", found[0]);
    }
}

#[test]
fn an_error_in_the_text_of_one_function_hides_none_in_another() {
    let found =
        errors("func a() -> int { quote true }\nfunc b() -> int { fetch nothing; add }\nfunc c() -> int { add }");
    let codes = Vec::from_iter(found.iter().map(|error| error.code));
    assert_eq!(codes, [Code::UnknownName, Code::ResultMismatch, Code::StackUnderflow]);
}

#[test]
fn the_library_is_formatted_and_comes_back_from_its_disassembly() {
    for (name, text) in seck_assembler::LIBRARY {
        assert_eq!(format(text, &Limits::default()).unwrap(), text, "{name}");
        assert_round_trip(text);
    }
}

#[test]
fn formatting_keeps_the_meaning_of_the_new_syntax() {
    let untidy = "use  list ,text\nquote 0;quote 3;call list.range@r1;call list.length;quote ',';quote ')'";
    let tidy = format(untidy, &Limits::default()).unwrap();
    assert_eq!(tidy, "use list, text\nquote 0; quote 3; call list.range @r1; call list.length; quote ','; quote ')'\n");
    assert_eq!(bytes(&module(&tidy)), bytes(&module(untidy)));
}
