//! Damaged binaries are refused, or run safely.

use seck::Kind;

use crate::*;

#[test]
fn every_cut_is_refused() {
    let binary = module(EVERYTHING).to_binary();
    for length in 0..binary.len() {
        assert_eq!(loader().load_binary(&binary[..length]).unwrap_err().kind(), Kind::Malformed, "{length}");
    }
}

/// Tries the changes that `changes` gives for each byte, and says how many of them ran.
fn run_changed<I: Iterator<Item = u8>>(binary: &[u8], changes: impl Fn(u8) -> I) -> usize {
    let linker = linker_with(|config| (config.fuel, config.memory) = (5_000, 1 << 20));
    let mut ran = 0;
    for (at, &original) in binary.iter().enumerate() {
        for byte in changes(original).filter(|&byte| byte != original) {
            let mut changed = binary.to_vec();
            changed[at] = byte;
            let Ok(module) = loader().load_binary(&changed) else { continue };
            match linker.instantiate(&module, ()) {
                Ok(mut instance) => assert_eq!(instance.final_stack().unwrap().len(), module.summary().stack.len()),
                Err(error) => assert!(matches!(error.kind(), Kind::Trap | Kind::Policy), "{error}"),
            }
            ran += 1;
        }
    }
    ran
}

fn stripped(text: &str) -> Vec<u8> {
    let module = seck_assembler::assemble(text, "", &Default::default()).unwrap();
    seck_spec::binary::encode(&seck_spec::Module { debug: Default::default(), ..module })
}

#[test]
fn every_one_byte_change_is_refused_or_runs_safely() {
    let small = "letregion r { quote 2; ref r; let c; reset0 int ! {read(r)} { shift0 k: int { fetch k; quote 1; app }; fetch c; get; add } }";
    assert!(run_changed(&module(small).to_binary(), |_| 0..=255) > 1000);
    // An unoptimised build tries only the nearest values in the larger sample.
    let near = |byte: u8| {
        (0..=255)
            .filter(move |&other: &u8| !cfg!(debug_assertions) || other.abs_diff(byte) <= 2 || other == byte ^ 0x80)
    };
    assert!(run_changed(&stripped(EVERYTHING), near) > 100);
}
