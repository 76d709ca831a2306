//! The disassembler.

use std::collections::HashSet;
use std::fmt::Write;

use seck_assembler::disassemble_with;
use seck_spec::{Instr, Limits};

use crate::{EVERYTHING, bytes, corpus, module, stripped, text};

#[track_caller]
pub fn assert_round_trip(source: &str) {
    let original = module(source);
    for listing in [text(&original), text(&stripped(&original))] {
        assert!(bytes(&module(&listing)) == bytes(&original), "{source}\nbecame\n{listing}");
    }
}

#[test]
fn the_corpus_comes_back_unchanged() {
    corpus().iter().for_each(|source| assert_round_trip(source));
}

#[test]
fn every_instruction_has_a_text_form() {
    let mut source = EVERYTHING.to_string();
    for (_, mnemonic) in Instr::table() {
        if Instr::bare(mnemonic).is_some() {
            writeln!(source, "{mnemonic}").unwrap();
        } else if Instr::allocating(mnemonic).is_some() {
            writeln!(source, "{mnemonic} r1").unwrap();
        }
    }
    let used: HashSet<u8> = module(&source).code.iter().map(|instr| instr.opcode()).collect();
    assert_eq!(used, Instr::table().map(|(opcode, _)| opcode).collect());
    assert_round_trip(&source);
}

#[test]
fn a_listing_reads_like_source() {
    let listing = "\
data option('a) @r = None | Some('a)

rec {
  func unwrap<'t, r>(given: option('t) @r, other: 't) -{get(r)}-> 't {
    fetch given
    case {
      Some => {
        frame(other)
        fetch other
        fetch 1
      }
      _ => {
        fetch other
      }
    }
  }
}
";
    assert_eq!(text(&module(listing)), listing);
}

#[test]
fn misleading_debug_names_do_not_change_meaning() {
    for name in ["x", "heap", "logs", "r1", "func", "forall", "print", "not a name"] {
        let mut renamed = module(EVERYTHING);
        renamed.debug.names = (0..renamed.code.len() as u32).flat_map(|pc| vec![(pc, name.into()); 6]).collect();
        assert_eq!(bytes(&module(&text(&renamed))), bytes(&renamed), "{name}");
    }
}

#[test]
fn comments_stay_comments() {
    let original = module("quote 1; drop");
    let listing = disassemble_with(&original, &Limits::default(), |pc| (pc == 0).then(|| "int\nadd".into())).unwrap();
    assert!(listing.starts_with("quote 1 ") && listing.ends_with("// int\\nadd\ndrop\n"), "{listing}");
}

#[test]
fn huge_types_get_aliases() {
    let mut source = "data t1 = A\nfunc <'a, r>(x: int) -> int {\ntype d0 = ref(r, 'a)\n".to_string();
    (1..100).for_each(|n| writeln!(source, "type d{n} = (d{0} * d{0})", n - 1).unwrap());
    source += "cast d99; cast forall 'b. 'b -> d50 }";
    assert!(text(&module(&source)).len() < 20_000);
    assert_round_trip(&source);
}

#[test]
fn a_binary_states_the_oldest_version_that_has_its_instructions() {
    let version = |text| bytes(&module(text))[seck_spec::binary::MAGIC.len()];
    assert_eq!(version(""), 1);
    assert_eq!(version("quote 1; ref r1; dup; same"), 1);
    assert_eq!(version("quote 1; dup; tuple 2; dup; identical"), 2);
}
