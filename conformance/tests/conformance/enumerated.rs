//! Every short sequence of moves, and every pair of primitives or of short strings, on both engines and on the reference
//! machine. These are what an engine fuses, and a wrong fusion shows only on some operands.

use std::fmt::Write;

use seck_conformance::engine::{self, Mode};
use seck_conformance::{End, Options, Outcome, reference};
use seck_spec::{Limits, Prim, Scalar};
use seck_verifier::verify;

use crate::{Verdict, none_of};

/// Runs `prelude` and then each piece, which leaves one `int`, and names the pieces that the machines differ on.
fn agree(prelude: &str, pieces: &[String]) -> Verdict {
    let limits = Limits::default();
    let module = seck_assembler::assemble(&format!("{prelude}\n{}", pieces.join("\n")), "", &limits);
    let verified = verify(module.map_err(|errors| errors[0].clone())?, &limits)?;
    let expected = reference::run(&verified, &Options::default())?;
    let again = verify(verified.module().clone(), &limits)?;
    let interpreted = engine::run(verified, &Options::default(), Mode::default())?;
    end_alike(&expected, &interpreted, pieces)?;
    end_alike(&expected, &engine::run(again, &Options::default(), Mode::default().native())?, pieces)
}

fn end_alike(expected: &Outcome, found: &Outcome, pieces: &[String]) -> Verdict {
    let (End::Done(wanted), End::Done(got)) = (&expected.end, &found.end) else {
        return Err(format!("{:?}, but {:?}", expected.end, found.end).into());
    };
    assert_eq!((wanted.len(), got.len(), expected.fuel), (pieces.len(), pieces.len(), found.fuel));
    let results = pieces.iter().rev().zip(wanted.iter().zip(got));
    none_of("differs", results.filter(|(_, (wanted, got))| wanted != got).map(|(piece, _)| piece).take(10))
}

pub fn all_sequences_of_five_moves_over_three_entries() -> Verdict {
    // Each move, with how many values it pops and pushes.
    let moves = [
        ("fetch 0", 0, 1),
        ("fetch 1", 0, 1),
        ("fetch 2", 0, 1),
        ("assign 0", 1, 0),
        ("assign 1", 1, 0),
        ("assign 2", 1, 0),
        ("dup", 1, 2),
        ("swap", 2, 2),
        ("drop", 1, 0),
    ];
    let (mut sequences, mut pieces) = (vec![(String::new(), 0)], Vec::new());
    for _ in 0..5 {
        let longer = sequences.iter().flat_map(|(code, height)| {
            let possible = moves.iter().filter(move |(_, pops, _)| pops <= height);
            possible.map(move |(step, pops, pushes)| (format!("{code}{step}; "), height - pops + pushes))
        });
        sequences = longer.collect();
        pieces.extend(sequences.iter().map(|(code, height)| {
            let all = height + 3;
            format!(
                "fetch f{all}; func (int, int, int) -> t{all} {{ {code}fetch 0; fetch 1; fetch 2; tuple {all} }}; app"
            )
        }));
    }
    // Each `fN` calls its argument on 1, 2 and 3, and reads the N results as the digits of a number.
    let mut prelude = String::new();
    for all in 3..=8 {
        let (fields, digits) = (vec!["int"; all].join(" * "), "quote 10; mul; add; ".repeat(all - 1));
        writeln!(prelude, "type t{all} = ({fields})")?;
        writeln!(
            prelude,
            "func f{all}(g: (int, int, int) -> t{all}) -> int {{ fetch g; quote 1; quote 2; quote 3; app 3; unpack; {digits}}}"
        )?;
    }
    agree(&prelude, &pieces)
}

const INTS: [&str; 7] = ["-9223372036854775808", "-1", "2", "64", "4294967296", "9223372036854775807", "0"];
const FLOATS: [&str; 5] = ["nan", "-inf", "-0.0", "0.1", "1e19"];

fn name(scalar: Scalar) -> String {
    format!("{scalar:?}").to_lowercase()
}

/// Zero is left out for `div` and `rem`, since a trap would end the whole run.
fn edges(scalar: Scalar, divides: bool) -> &'static [&'static str] {
    match scalar {
        Scalar::Int => &INTS[..INTS.len() - usize::from(divides)],
        Scalar::Bool => &["true", "false"],
        Scalar::Float => &FLOATS,
    }
}

fn divides(prim: Prim) -> bool {
    matches!(prim, Prim::Div | Prim::Rem)
}

/// `code` on every pair of edges `x` and `y` of `scalar`. It ends in `last`, whose result is used in each way there is.
fn on_edges(scalar: Scalar, divides: bool, code: &str, last: Prim) -> Vec<String> {
    let (ty, skipped) = (name(scalar), u8::from(divides && scalar == Scalar::Int));
    let uses: &[&str] = match last.signature().1 {
        Scalar::Int => &[""],
        Scalar::Bool => &["int_of_bool", "cond { quote 3 } else { quote 5 }"],
        Scalar::Float => &["bits_of_float"],
    };
    let last = last.mnemonic();
    let piece = |used| {
        format!("fetch each_{ty}; func (x: {ty}, y: {ty}) -> int {{ {code}; {last}; {used} }}; quote {skipped}; app 2")
    };
    uses.iter().map(piece).collect()
}

/// Defines `each_int`, `each_bool` and `each_float`, which mix the results of a function on every pair of edges.
fn edge_prelude() -> Result<String, std::fmt::Error> {
    let mut prelude = String::new();
    for scalar in [Scalar::Int, Scalar::Bool, Scalar::Float] {
        let (ty, all) = (name(scalar), edges(scalar, false));
        let (count, literals) = (all.len(), all.join("; quote "));
        writeln!(prelude, "quote {literals}; array_of {count} array(r1, {ty}); let edges")?;
        writeln!(
            prelude,
            "func each_{ty}(f: ({ty}, {ty}) -> int, skipped: int) -{{read(r1)}}-> int {{
               quote {count}; fetch skipped; sub; dup; dup; mul; let n, i; quote 0
               while {{ fetch i; quote 0; gt }} do {{
                 fetch i; quote 1; sub; assign i; quote 1000003; mul; dup; quote 29; ushr; bxor; fetch f
                 fetch edges; fetch i; fetch n; div; array_get; fetch edges; fetch i; fetch n; rem; array_get; app 2; add }} }}"
        )?;
    }
    Ok(prelude)
}

/// Each engine multiplies and divides by a constant in a way that depends on its value.
pub fn all_kinds_of_constant_factor_and_divisor() -> Verdict {
    let near_powers = (5..=33).flat_map(|bits| [-1, 0, 1].map(|offset| (1i64 << bits) + offset));
    let mut pieces = Vec::new();
    for constant in (-2..=20).chain(near_powers).filter(|&constant| constant != 0) {
        let code = format!("fetch x; fetch y; quote 1000; mul; bxor; quote {constant}");
        pieces.extend(
            [Prim::Mul, Prim::Div, Prim::Rem].into_iter().flat_map(|prim| on_edges(Scalar::Int, false, &code, prim)),
        );
    }
    agree(&edge_prelude()?, &pieces)
}

pub fn all_primitives_alone_and_in_pairs_on_edge_operands() -> Verdict {
    let mut pieces = Vec::new();
    for &first in Prim::ALL {
        let (inputs, output) = first.signature();
        let operands = if inputs.len() == 2 { "fetch x; fetch y" } else { "fetch x" };
        pieces.extend(on_edges(inputs[0], divides(first), operands, first));
        for edge in edges(inputs[0], divides(first)).iter().filter(|_| inputs.len() == 2) {
            for code in [format!("fetch x; quote {edge}"), format!("quote {edge}; fetch x")] {
                pieces.extend(on_edges(inputs[0], divides(first), &code, first));
            }
        }
        // The functions of the maths library are calls, which nothing is fused with.
        let is_call = |prim: Prim| matches!(prim as u8, 0xa4..=0xa6 | 0xb7..=0xc2);
        for &second in
            Prim::ALL.iter().filter(|&&second| second.signature().0[0] == output && !is_call(first) && !is_call(second))
        {
            let other =
                if output == inputs[0] { "fetch x".into() } else { format!("quote {}", edges(output, true)[1]) };
            let made = format!("{operands}; {}", first.mnemonic());
            let forms = match second.signature().0.len() {
                1 => vec![made],
                _ if divides(second) => vec![format!("{made}; {other}")],
                _ => vec![format!("{made}; {other}"), format!("{other}; {made}")],
            };
            pieces.extend(
                forms.iter().flat_map(|code| on_edges(inputs[0], divides(first) || divides(second), code, second)),
            );
        }
    }
    agree(&edge_prelude()?, &pieces)
}

pub fn all_orders_of_strings_around_a_word_long() -> Verdict {
    let texts = ["abcdefghi", "abcd\\xffefgh", "\\x00\\x00\\x00\\x00\\x00\\x00\\x00\\x00\\x00", "abcdefh\\x00a"];
    let slices = texts.iter().flat_map(|text| {
        (0..=9).map(move |length| format!("quote \"{text}\"; quote 0; quote {length}; string_slice heap"))
    });
    let strings: Vec<String> = slices.chain(["", "a", "abcdefg"].map(|text| format!("quote \"{text}\""))).collect();
    let pairs =
        strings.iter().flat_map(|left| strings.iter().map(move |right| format!("{left}; {right}; string_compare")));
    agree("", &pairs.collect::<Vec<_>>())
}

pub fn all_ways_of_finding_an_arm() -> Verdict {
    let mut prelude = String::new();
    let mut pieces = Vec::new();
    // Bit N of `boxed` says whether variant N has a field.
    let small = (1..=4).flat_map(|count| (0..1u64 << count).map(move |boxed| (count, boxed)));
    let wide = [13, 45].into_iter().flat_map(|count| [0, 4, 0x1111, u64::MAX].map(|boxed| (count, boxed)));
    for (ty, (count, boxed)) in small.chain(wide).enumerate() {
        let has_field = |variant: usize| boxed >> variant & 1 == 1;
        let either = |variant, with: &str, without: &str| if has_field(variant) { with } else { without }.to_string();
        let variants: Vec<String> = (0..count).map(|nth| format!("V{ty}_{nth}{}", either(nth, "(int)", ""))).collect();
        writeln!(prelude, "data t{ty} = {}", variants.join(" | "))?;
        let sparse = [4, 0x1001, 0x111, 0x10_4052_1106, u64::MAX];
        let selections: Vec<u64> = if count <= 4 { (1..1 << count).collect() } else { sparse.into() };
        for selected in selections {
            let arms: Vec<usize> = (0..count).rev().filter(|nth| selected >> nth & 1 == 1).collect();
            let arm = |&nth: &usize| format!("V{ty}_{nth} => {{ quote {nth}; {} }}", either(nth, "add", ""));
            let default = if arms.len() < count { "_ => { quote -1 }" } else { "" };
            let arms: String = arms.iter().map(arm).collect();
            writeln!(prelude, "func f{ty}_{selected}(x: t{ty}) -> int {{ fetch x; case {{ {arms} {default} }} }}")?;
            for nth in 0..count {
                pieces.push(format!("fetch f{ty}_{selected}; {} make V{ty}_{nth}; app", either(nth, "quote 100;", "")));
            }
        }
    }
    agree(&prelude, &pieces)
}
