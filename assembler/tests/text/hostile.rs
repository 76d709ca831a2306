//! Limits, costly shapes and damaged input.

use std::fmt::Write;

use seck_assembler::{SourceFile, assemble, assemble_with, decode_text, disassemble, format};
use seck_spec::{Code, Limits, binary};

use crate::{EVERYTHING, bytes, corpus, errors, module, round_trip};

fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// Aliases `d0` to `d{count}`, each twice as long as the last.
fn doubling(count: usize) -> String {
    let mut source = "type d0('a) = ('a * int)\n".to_string();
    (1..=count).for_each(|n| writeln!(source, "type d{n}('a) = (d{0}('a) * d{0}('a))", n - 1).unwrap());
    source
}

#[test]
fn each_limit_holds_at_its_bound_and_refuses_one_past() {
    type Setting = fn(&mut Limits, usize);
    let cases: [(&str, usize, Setting, Code); 9] = [
        ("quote 1", 7, |limits, n| limits.input_bytes = n, Code::InputTooLarge),
        ("cond { }", 3, |limits, n| limits.instructions = n, Code::TooManyInstructions),
        ("letregion a, b { cond { } }", 3, |limits, n| limits.nesting = n, Code::NestingTooDeep),
        ("cast ref(r1, int -> int)", 3, |limits, n| limits.type_depth = n, Code::TypeTooDeep),
        ("cast ref(r1, string)", 8, |limits, n| limits.types = n, Code::TooManyTypes),
        ("cast (int * int * int)", 3, |limits, n| limits.width = n, Code::TooWide),
        ("fn(forall a, b, c. : int)", 3, |limits, n| limits.width = n, Code::TooWide),
        ("cast forall r. bytes(r)", 13, |limits, n| limits.work = n as u64, Code::TooMuchWork),
        ("cast forall r. bytes(r)", 1, |limits, n| limits.work_per_item = n as u64, Code::TooMuchWork),
    ];
    for (source, bound, set, code) in cases {
        let refusal = |value| {
            let mut limits = Limits::default();
            set(&mut limits, value);
            assemble(source, "", &limits).err().map(|errors| errors[0].code)
        };
        assert_eq!((refusal(bound), refusal(bound - 1)), (None, Some(code)), "{source}");
    }
}

#[test]
fn blocks_nest_to_the_limit_on_a_small_stack() {
    on_small_stack(|| {
        let depth = Limits::default().nesting;
        for (open, close) in [("cond(", ",)"), ("fn(forall r.", ":int->int)"), ("letregion r{let x;", "}")] {
            let deep = module(&nested(open, "", close, depth));
            assert_eq!(bytes(&module(&disassemble(&deep, &Limits::default()).unwrap())), bytes(&deep));
        }
        assert_eq!(errors(&nested("{", "", "}", depth + 1))[0].code, Code::NestingTooDeep);
        assert!(format(&nested("{\n", "", "}\n", depth), &Limits::default()).is_ok());
    });
}

#[test]
fn types_nest_to_the_limit_on_a_small_stack() {
    on_small_stack(|| {
        let depth = Limits::default().type_depth;
        for (open, close) in [("ref(r1,", ")"), ("int -> (", ")"), ("((", ") -> int) @r1"), ("list(", ")")] {
            assert_eq!(module(&format!("cast {}", nested(open, "int", close, depth - 1))).code.len(), 1);
            assert_eq!(errors(&format!("cast {}", nested(open, "int", close, depth)))[0].code, Code::TypeTooDeep);
        }
    });
}

#[test]
fn costly_shapes_end_in_a_short_refusal() {
    let mut exploding = "type e0('a) = ('a * 'a)\n".to_string();
    (1..40)
        .for_each(|n| writeln!(exploding, "type e{n}('a) = (e{0}(ref(r0, 'a)) * e{0}(ref(r1, 'a)))", n - 1).unwrap());
    let cases = [
        (format!("quote {}", "9".repeat(1_000_000)), Code::BadLiteral),
        (format!("fetch {}", "x".repeat(1_000_000)), Code::UnknownName),
        (format!("cast {}", nested("ref(r1,", "int", ")", 30_000)), Code::TypeTooDeep),
        ("(".repeat(100_000), Code::UnexpectedToken),
        ("func f ".repeat(20_000), Code::UnexpectedToken),
        (exploding, Code::TooMuchWork),
    ];
    for (source, code) in cases {
        let error = &errors(&source)[0];
        assert!(error.code == code && error.to_string().len() < 400, "{error}");
    }
}

#[test]
fn many_names_and_doubling_aliases_assemble() {
    let mut source = doubling(100) + "cast d100(bool)\n";
    (0..20_000).for_each(|n| writeln!(source, "let x{n}; fetch x0").unwrap());
    round_trip::assert_round_trip(&source);
}

#[test]
fn a_type_too_long_to_print_is_refused() {
    let mut limits = Limits::default();
    limits.input_bytes = 100_000;
    let unnameable = module(&(doubling(100) + "cast forall 'a. d100('a)"));
    assert_eq!(disassemble(&unnameable, &limits).unwrap_err().code, Code::InputTooLarge);
}

/// Replaces a few short runs of `input` with others from it.
fn spliced(input: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut output = input.to_vec();
    for _ in 0..random.usize(1..4) {
        let (to, from) = (random.usize(..=output.len()), random.usize(..=input.len()));
        let removed = to..output.len().min(to + random.usize(..8));
        output.splice(removed, input[from..].iter().take(random.usize(..12)).copied());
    }
    output
}

#[test]
fn damaged_text_is_refused_or_survives_every_tool() {
    let (limits, mut random, mut accepted) = (Limits::default(), fastrand::Rng::with_seed(1), 0);
    let corpus = corpus();
    for round in 0..2_000 {
        let original = if round % 2 == 0 { EVERYTHING } else { &corpus[random.usize(..20)] };
        let source = decode_text(&spliced(original.as_bytes(), &mut random)).unwrap();
        let outcome = |text: &str| assemble(text, "", &limits).ok().map(|module| bytes(&module));
        let Ok(formatted) = format(&source, &limits) else { continue };
        assert_eq!(format(&formatted, &limits).unwrap(), formatted, "{source}");
        assert_eq!(outcome(&formatted), outcome(&source), "{source}");
        if outcome(&source).is_some() {
            round_trip::assert_round_trip(&source);
            accepted += 1;
        }
    }
    assert!(accepted > 50, "{accepted}");
}

/// Replaces, removes or adds a few words, so that most of what results can still be parsed.
fn with_other_words(text: &str, random: &mut fastrand::Rng) -> String {
    const ADDED: [&str; 10] = [
        "break ",
        "continue ",
        "return ",
        "do ",
        "fail ",
        "deframe ",
        "frame ",
        "reset0 int { call nothing } ",
        "letregion q { return } ",
        "try { break } catch _ { continue } ",
    ];
    let mut words = Vec::from_iter(text.split_inclusive([' ', '\n']).filter(|word| *word != " "));
    for _ in 0..random.usize(1..3) {
        let at = random.usize(..words.len());
        match random.u8(..3) {
            0 => words[at] = words[random.usize(..words.len())],
            1 => drop(words.remove(at)),
            _ => words.insert(at, ADDED[random.usize(..ADDED.len())]),
        }
    }
    words.concat()
}

#[test]
fn damaged_shorthand_is_refused_or_survives_every_tool() {
    let (limits, mut random, mut accepted) = (Limits::default(), fastrand::Rng::with_seed(3), 0);
    let rounds = std::env::var("SECK_DAMAGE_ROUNDS").map_or(200, |count| count.parse().unwrap());
    for (name, original) in seck_assembler::LIBRARY.into_iter().cycle().take(rounds) {
        let source = with_other_words(original, &mut random);
        let outcome = |text: &str| assemble(text, "", &limits).ok().map(|module| bytes(&module));
        let alone = outcome(&source);
        if let Some(alone) = &alone {
            assert_eq!(outcome(&format(&source, &limits).unwrap()).as_ref(), Some(alone), "{source}");
            accepted += 1;
        }
        let file = SourceFile { name: "damaged.seck".into(), bytes: source.clone().into() };
        let find = &mut |wanted: &str| Ok((wanted == file.name).then(|| file.clone()));
        let export = original.rsplit("export func ").next().unwrap().split(['<', '(']).next().unwrap();
        match assemble_with(&format!("use damaged\nfetch damaged.{export}"), "", find, &limits) {
            Ok(linked) => assert!(seck_verifier::verify(linked, &limits).is_ok(), "{name}: {source}"),
            Err(errors) => assert!(!errors.is_empty(), "{name}: {source}"),
        }
    }
    assert!(accepted > rounds / 20, "{accepted}");
}

#[test]
fn damaged_binaries_are_listed_or_refused() {
    let (limits, mut random, mut listed) = (Limits::default(), fastrand::Rng::with_seed(2), 0);
    let original = binary::encode(&module(EVERYTHING));
    for _ in 0..4_000 {
        let mut damaged = original.clone();
        for _ in 0..random.usize(1..3) {
            damaged[random.usize(..original.len())] = if random.bool() { random.u8(..8) } else { random.u8(..) };
        }
        let listing = binary::decode(&damaged, &limits).and_then(|module| disassemble(&module, &limits));
        listed += usize::from(listing.is_ok());
    }
    assert!(listed > 500, "{listed}");
}
