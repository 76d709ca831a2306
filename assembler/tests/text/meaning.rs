//! What each convenience stands for.

use seck_spec::{Instr, Limits, Span};

use crate::{bytes, module, stripped, text};

#[track_caller]
pub fn same(short: &str, long: &str) {
    let (short, long) = (module(short), module(long));
    assert!(bytes(&short) == bytes(&long), "{}\ndiffers from\n{}", text(&stripped(&short)), text(&stripped(&long)));
}

#[test]
fn literals_have_their_values() {
    let source =
        "quote (-1); quote(()); quote ((true)); quote -9223372036854775808; quote 0xffffffffffffffff; quote 1_000";
    let expected =
        [Instr::Int(-1), Instr::Unit, Instr::Bool(true), Instr::Int(i64::MIN), Instr::Int(-1), Instr::Int(1000)];
    assert_eq!(module(source).code, expected);
    assert_eq!(&*module(r#"quote "a\n\x80\u{3c1}\\\"""#).strings[0], b"a\n\x80\xcf\x81\\\"");
    assert_eq!(module("quote -25e-1").code, [Instr::Float(seck_spec::FloatBits((-2.5f64).to_bits()))]);
}

#[test]
fn the_papers_notation_is_blocks() {
    same("cond(nil, quote 1);;", "cond { } else { quote 1 }");
    same("cond(,)", "cond { }");
    same(
        "fn(∀ρ, 'α. fetch (0); ref(ρ) : 'α -{init(ρ)}→ ref(ρ, 'α))",
        "func <'a, r>(x: 'a) -{init(r)}-> ref(r, 'a) { fetch x; ref r }",
    );
    same("rfn(fetch 1 : int -> int)", "rfn self (int) -> int { fetch self }");
}

#[test]
fn binders_may_be_spelled_like_anything() {
    let plain = "fn(forall p. ref p get : ref(p, int) -{read(p)}-> forall q. ref(q, int))";
    for name in ["heap", "r1", "forall", "int", "read", "get", "nil", "fn", "data", "type", "_", "p'", "λ"] {
        same(
            &format!(
                "fn(forall {name}. ref {name} get : ref({name}, int) -{{read({name})}}-> forall {name}. ref({name}, int))"
            ),
            plain,
        );
    }
    same("cast forall 'a, 'a. 'a", "cast forall 'a, 'b. 'b");
}

#[test]
fn types_group_as_specified() {
    same("cast int -> int -> int [bool]", "cast int -> (int -> int [bool => bool])");
    same("cast int -> int ! {stdout}", "cast int -{stdout}-> int");
    same("cast int -{all(r1), put(heap)}-> int", "cast int -{get(r1), put(r1), write(r1), read(r1), init(r1)}-> int");
    same("cast forall r. (int -> int) @r1", "cast forall r @r1. (int -> int) @r1");
    same("cast forall r. (int -> int) @r", "cast forall r @heap. (int -> int) @r");
    same("letregion r { cast forall r @r. bytes(r) }", "letregion r { cast forall s @r. bytes(s) }");
}

#[test]
fn aliases_expand_without_capture() {
    same("type k('a) = forall 'b. 'b -> 'a\ncast forall 'b. k('b)", "cast forall 'a. forall 'b. 'b -> 'a");
    same("cast int -{stdin}-> loud\ntype loud = int ! {stdout}", "capability stdout\ncast int -{stdin, stdout}-> int");
    same(
        "letregion r { type c(s) = ref(r, bytes(s)); letregion t { cast c(; t) } }",
        "letregion r, t { cast ref(r, bytes(t)) }",
    );
    same("type pair = (int * int)\ncast pair @r1", "cast (int * int) @r1");
}

#[test]
fn names_follow_the_environment() {
    same(
        "frame(x); frame(y); fetch x; frame(x); fetch x; deframe; assign x",
        "frame; frame; fetch 1; frame; fetch 0; deframe; assign 1",
    );
    same("frame(x); cond { frame; fetch x } else { frame }; fetch x", "frame; cond(frame; fetch 1, frame); fetch 1");
    same(
        "frame(x); frame(y); cond { deframe; trap \"\" } else { fetch y }; fetch x",
        "frame; frame; cond(deframe; trap \"\", fetch 0); fetch 1",
    );
    same(
        "frame(x); case { None => { frame } _ => { frame } }; fetch x",
        "frame; case { None => { frame } _ => { frame } }; fetch 1",
    );
    same("frame(x); fn(fetch x : int -> int); fetch x", "frame; fn(fetch 1 : int -> int); fetch 0");
    same("import x: int\nfetch x; frame(x); fetch x", "import x: int\nhost x; frame; fetch 0");
}

#[test]
fn braces_remove_what_let_added() {
    same("{ let a, _, b; fetch a; fetch b }", "frame; drop; frame; fetch 0; fetch 1; deframe; deframe");
    same("{ frame; let a; frame }", "frame; frame; frame; deframe; deframe");
    same("{ let a; deframe }", "frame; deframe");
    same("{ let a; cond { trap \"\" } else { fail } }", "frame; cond(trap \"\", fail 0)");
    same("case { Cons(x, _) => { } }", "case { list.Cons => { drop; frame; deframe } }");
}

#[test]
fn neighbouring_functions_with_one_place_are_one_group() {
    let (f, g) = ("func f() -{stdout}-> int ! {} { fetch g }", "func g @heap () -> int { fetch f }");
    same(&format!("{{ {f}; {g} }}"), &format!("rec {{ {f} {g} }} deframe deframe"));
    same(&format!("export {f} export {g}"), &format!("rec {{ {f} {g} }} fetch 1; export f; fetch 0; export g"));
    let placed = "func h @r1 () -> int { fetch h }";
    same(&format!("{f} {g} {placed}"), &format!("rec {{ {f} {g} }} rec {{ {placed} }}"));
}

#[test]
fn shift0_takes_the_control_around_it() {
    same("reset0 int { cond { shift0 k: bool { } } }", "reset0 int { cond { shift0 k @heap: bool [int => int] { } } }");
    same(
        "func () -> int [int => bool] { shift0_scoped _: int { } }",
        "func () -> int [int => bool] { shift0_scoped k @s: int [int => bool] { } }",
    );
}

#[test]
fn standard_types_yield_to_declared_ones() {
    same("make Nil(int)", "make Nil(int)\ndata list('a) @r = Nil | Cons('a, list('a) @r)");
    same("data t = Nil\ncast list(int); make Nil", "data t = Nil\ncast list(int); make t.Nil");
    assert!(module("quote 1").data.is_empty());
}

#[test]
fn debug_information_has_positions_and_names() {
    let module = module("quote 1\n  func f<r, 'a>(x: int) -> int {\n fetch  x }");
    assert_eq!(module.debug.spans.len(), module.code.len());
    assert_eq!(module.debug.span(3), Some(Span { line: 3, column: 1, length: 8 }));
    assert_eq!([0, 1, 2, 3].map(|nth| module.debug.name(2, nth).unwrap()), ["f", "a", "r", "x"]);
}

#[test]
fn names_lead_to_their_binders_despite_errors() {
    let found = seck_assembler::index("exception E\nlet x\nnonsense\nfetch x\ncond { raise E", &Limits::default());
    let bound = found.names.iter().filter_map(|name| match name.origin {
        seck_assembler::Origin::Bound(binder) => Some((name.bytes.start, found.names[binder].bytes.start)),
        _ => None,
    });
    assert_eq!((Vec::from_iter(bound), found.has_errors), (vec![(33, 16), (48, 10)], true));
}
