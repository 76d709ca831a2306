//! `seck::build`, against the assembler: the same program must come out as the same text.

use std::collections::BTreeSet;

use seck::build::{Arguments, Builder, Field, Region, Signature, Type};
use seck::{Code, Limits, Module, Span};
use seck_spec::{Instr, binary};

const HEAP: Region = Region::HEAP;

const TEXT: &str = r#"
region shared
private region vault
capability log
exception Stop(int)
import note: forall r. string @r -{get(r), log}-> unit
data box('a) = Box(mut held: 'a)
data shape = Dot | Line(int)
data ticket
func apply<'a, r, !e>(f: ('a -{!e}-> 'a) @r, x: 'a) -{get(r), !e}-> 'a { fetch f; fetch x; app }
host note; tapp(; shared); quote "hi" @shared; app; drop
fetch apply; tapp(int; heap; {raise(Stop)})
rfn again(n: int) -> int { fetch n; quote 0; gt; cond { fetch again; quote 0; app } else { fetch n } }
cast int -{raise(Stop)}-> int
let f, g
try { fetch f; fetch g; quote 1; app 2; raise Stop } catch Stop { let n; fetch n } catch _ { trap "no" }
let i
while { fetch i; quote 3; lt } do { fetch i; quote 1; add; assign i }
attempt { quote true; cond { fail }; make Dot } else { quote 1; make Line }
case { Line => { } _ => { quote 0 } }
make Box(int) @vault; dup; quote 2; set_field 0; drop; field 0
quote 1.5; quote (); tuple 2 @shared; let pair
letregion r { fetch pair; borrow (float * unit) @r; drop; array_of 0 array(r, bytes(r)); drop; resetregion r; quote 1; ref r; drop; seal r }
reset0 int { answer int; shift0 k: int { fetch k; quote 1; app } }
reset0 int { shift0_scoped k: int { quote 2; resume } }
func (c: ref(heap, int)) -> unit { quote () }; export ignore
"#;

fn declare(code: &mut Builder) -> [seck::build::Constructor; 3] {
    let (mut params, _) = code.data_binders();
    let held = code.type_variable(&mut params, "a");
    let boxed = code.data("box", &params);
    let shape = code.data("shape", &code.data_binders().0);
    code.abstract_data("ticket");
    [
        code.variant(boxed, "Box", &[Field::new(held).named("held").mutable()]),
        code.variant(shape, "Dot", &[]),
        code.variant(shape, "Line", &[Field::new(Type::INT)]),
    ]
}

fn everything() -> Builder {
    let mut code = Builder::new();
    let shared = code.global_region("shared");
    let vault = code.private_region("vault");
    let log = code.capability("log");
    let stop = code.exception("Stop", &[Type::INT]);
    let mut binders = code.binders();
    let r = code.region_variable(&mut binders, "r");
    let string = code.string_type(r);
    let note = code.function_type(HEAP, &[string], Type::UNIT, &[r.get(), log]);
    let note = code.forall_type(HEAP, &binders, note);
    let note = code.import("note", note);
    let [boxed, dot, line] = declare(&mut code);

    let apply = code.begin_group(["apply"])[0];
    let mut binders = code.binders();
    let a = code.type_variable(&mut binders, "a");
    let r = code.region_variable(&mut binders, "r");
    let e = code.effect_variable(&mut binders, "e");
    let f = code.function_type(r, &[a], a, &[e]);
    let ty = code.function_type(HEAP, &[f, a], a, &[r.get(), e]);
    let params = code.begin_member(Signature::new(ty).binders(binders).params(["f", "x"]));
    code.fetch(params[0]).fetch(params[1]).app(1).end().end();

    let none = Arguments::default();
    code.host(note).tapp(Arguments { regions: &[shared], ..none }).string("hi", shared).app(1).op("drop");
    code.fetch(apply).tapp(Arguments { types: &[Type::INT], regions: &[HEAP], effects: &[&[stop.raise()]] });
    let pure = code.function_type(HEAP, &[Type::INT], Type::INT, &[]);
    let (again, params) = code.begin_recursive_function("again", Signature::new(pure).params(["n"]));
    code.fetch(params[0]).int(0).op("gt").begin_cond().fetch(again).int(0).app(1).otherwise().fetch(params[0]).end();
    let raising = code.function_type(HEAP, &[Type::INT], Type::INT, &[stop.raise()]);
    let g = code.end().cast(raising).frame("g");
    let f = code.frame("f");
    let n = code.begin_try().fetch(f).fetch(g).int(1).app(2).raise(stop).catch(stop).frame("n");
    let i = code.fetch(n).catch_all().trap("no").end().frame("i");
    code.begin_while().fetch(i).int(3).op("lt").round().fetch(i).int(1).op("add").assign(i).end();
    code.begin_attempt().bool(true).begin_cond().fail(0).end().make(dot, none, HEAP);
    code.otherwise().int(1).make(line, none, HEAP).end();
    code.begin_case().arm(line).default_arm().int(0).end();
    code.make(boxed, Arguments { types: &[Type::INT], ..none }, vault)
        .op("dup")
        .int(2)
        .set_field(0)
        .op("drop")
        .field(0);
    let pair = code.float(1.5).unit().tuple(2, shared).frame("pair");

    let r = code.begin_letregion("r");
    let view = code.tuple_type(r, &[Type::FLOAT, Type::UNIT]);
    let bytes = code.bytes_type(r);
    let array = code.array_type(r, bytes);
    code.fetch(pair).borrow(view).op("drop").array_of(0, array).op("drop").resetregion(r);
    code.int(1).op_in("ref", r).op("drop").seal(r).end();

    let int = code.answer_type(Type::INT, &[], None);
    let k = code.begin_reset0(int).answer(int).begin_shift0("k", pure, int);
    code.fetch(k).int(1).app(1).end().end();
    code.begin_reset0(int).begin_shift0_scoped("k", Type::INT, int, int);
    code.int(2).op("resume").end().end();
    let cell = code.ref_type(HEAP, Type::INT);
    let ty = code.function_type(HEAP, &[cell], Type::UNIT, &[]);
    code.begin_function(Signature::new(ty).params(["c"]));
    code.unit().end().export("ignore");
    code
}

#[test]
fn every_instruction_can_be_built_and_comes_out_as_the_assembler_makes_it() {
    let limits = Limits::default();
    let code = everything();
    let assembled = seck_assembler::assemble(TEXT, "", &limits).unwrap();
    assert_eq!(code.to_text().unwrap(), seck_assembler::disassemble(&assembled, &limits).unwrap());

    let bytes = code.encode().unwrap();
    assert_eq!(Module::new(&bytes).unwrap().summary(), Module::new(TEXT).unwrap().summary());
    let built: BTreeSet<u8> = binary::decode(&bytes, &limits).unwrap().code.iter().map(|it| it.opcode()).collect();
    for (opcode, mnemonic) in Instr::table() {
        let is_by_name = Instr::bare(mnemonic).is_some() || Instr::allocating(mnemonic).is_some();
        assert!(is_by_name || built.contains(&opcode), "the builder needs a method for `{mnemonic}`");
    }
}

#[test]
fn a_plain_module_is_written_for_release_1() {
    let mut code = Builder::new();
    code.at(Span { line: 1, column: 0, length: 1 }).int(1).frame("x");
    assert_eq!(code.encode().unwrap()[binary::MAGIC.len()], 1);
}

#[test]
fn a_misuse_is_an_error_with_its_position() {
    type Misuse = fn(&mut Builder);
    let cases: [(Misuse, Code); 12] = [
        (|code| _ = code.op("ad"), Code::UnknownName),
        (|code| _ = code.op("deframe"), Code::UnknownName),
        (|code| _ = code.op_in("add", HEAP), Code::UnknownName),
        (|code| _ = code.end(), Code::BadNesting),
        (|code| _ = code.begin_while(), Code::BadNesting),
        (|code| _ = code.begin_while().otherwise().end(), Code::BadNesting),
        (|code| _ = code.bool(true).begin_cond().begin_scope().otherwise().end().end(), Code::BadNesting),
        (|code| _ = code.begin_member(Signature::new(Type::INT)), Code::BadNesting),
        (|code| _ = (code.begin_group(["f"]), code.int(1)), Code::BadNesting),
        (|code| _ = code.cast(Builder::new().string_type(HEAP)), Code::BadCall),
        (|code| _ = (code.begin_function(Signature::new(Type::INT)), code.end()), Code::BadSignature),
        (
            |code| {
                let gone = code.begin_scope().int(1).frame("x");
                code.end().int(2).frame("y");
                code.fetch(gone);
            },
            Code::NoSuchEntry,
        ),
    ];
    for (nth, (misuse, expected)) in cases.into_iter().enumerate() {
        let mut code = Builder::new();
        misuse(code.at(Span { line: 7, column: 0, length: 1 }));
        let error = code.encode().unwrap_err();
        assert!(error.code() == expected && error.to_string().contains("line 7"), "case {nth}: {error}");
        // Printing what is wrong may fail too, but must not panic.
        let _ = code.to_text();
    }
}

#[test]
fn a_huge_type_or_an_odd_name_is_refused_or_left_out() {
    let mut code = Builder::new();
    let deep = (0..100_000).fold(Type::INT, |inner, _| code.ref_type(HEAP, inner));
    code.import("deep", deep);
    assert_eq!(code.to_text().unwrap_err().kind(), seck::Kind::Limit);
    assert_eq!(code.encode().unwrap_err().kind(), seck::Kind::Limit);
    code.forall_type(HEAP, &code.binders(), deep);
    assert_eq!(code.encode().unwrap_err().kind(), seck::Kind::Limit);

    let mut code = Builder::new();
    let odd = code.string("\"; trap \"", HEAP).frame("x); trap \"");
    code.fetch(odd);
    assert_eq!(Module::new(code.to_text().unwrap()).unwrap().summary().stack, ["string"]);
    code.exception("E\ntrap \"\"", &[]);
    assert_eq!(code.encode().unwrap_err().code(), Code::BadDeclaration);
    assert!(code.to_text().unwrap().starts_with("exception ?\n"));
}
