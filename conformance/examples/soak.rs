//! The long mode of the generator: `cargo run --release -p seck-conformance --example soak -- MODULES [FIRST_SEED]`.
//!
//! It examines that many generated modules and near misses, prints each finding as a shrunk `.seck` file, and ends with
//! how often each risky pair ran.

use std::process::ExitCode;

use seck_conformance::properties::{Finding, Search};

const MAX_FINDINGS: u32 = 5;

/// A crowded module and a series of cuts are slow to check, so only one seed in this many has them.
const COSTLY_EVERY: u64 = 4;

fn try_seed(search: &mut Search, seed: u64) -> Result<(), Box<Finding>> {
    search.try_seed(seed)?;
    if seed.is_multiple_of(COSTLY_EVERY) {
        search.try_crowded(seed)?;
        search.try_cuts(seed)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|argument| argument.parse()).collect();
    let (modules, first_seed) = match numbers.as_deref() {
        Ok(&[modules]) => (modules, 0),
        Ok(&[modules, first_seed]) => (modules, first_seed),
        _ => {
            eprintln!("usage: soak MODULES [FIRST_SEED]");
            return ExitCode::from(2);
        }
    };
    let (mut search, mut seed, mut findings) = (Search::default(), first_seed, 0);
    while search.well_typed.total() + search.near_misses.total() < modules && findings < MAX_FINDINGS {
        if let Err(finding) = try_seed(&mut search, seed) {
            eprintln!("seed {seed}: {}\nshrinking {} instructions", finding.fault, finding.module.code.len());
            println!("{}", finding.shrunk());
            findings += 1;
        }
        seed = seed.wrapping_add(1);
        if seed % 2000 == 0 {
            eprintln!("seed {seed}: {} modules", search.well_typed.total() + search.near_misses.total());
        }
    }
    println!("{}\nwell typed: {:?}\nnear misses: {:?}", search.coverage, search.well_typed, search.near_misses);
    println!("atomic calls cut: {}", search.cuts);
    println!("seeds {first_seed}..{seed}: {findings} findings");
    ExitCode::from(u8::from(findings > 0))
}
