//! Compares the verifier and the reference machine with the model that `spec/proof` proves sound. After
//! `spec/proof/check`: `cargo run --release -p seck-conformance --example model -- MODULES [FIRST_SEED]`.
//!
//! It takes every case of the suite, and then that many generated modules and near misses.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use seck_conformance::model::Model;
use seck_conformance::suite::find_scripts;

const MOST_DIFFERENCES: u32 = 20;

/// Gives the number of differences, each of which it has printed.
fn compare(modules: u64, first_seed: u64) -> Result<u32, Box<dyn Error>> {
    let here = |path| Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    let driver = here("../target/proof/driver/driver");
    let mut model = Model::start(&driver)
        .map_err(|error| format!("cannot start {}, which `spec/proof/check` builds: {error}", driver.display()))?;

    let page = std::fs::read_to_string(here("../spec/proof/README.md"))?;
    let omissions = page.split("\n## ").find(|section| section.starts_with("Omissions")).unwrap_or_default();
    let names: Vec<&str> = omissions.lines().filter_map(|row| row.strip_prefix("| ")?.split('|').next()).collect();
    let is_listed = |name: &str| names.iter().any(|cell| cell.contains(&format!("`{name}`")));
    let is_omitted = |premise: &str| is_listed(premise) || premise.split('.').take(1).any(is_listed);

    let mut differences = 0;
    for script in find_scripts(&["suite", "core-cases", "fixtures"].map(here))? {
        for case in &script.cases {
            if let Err(difference) = model.try_case(case, is_omitted) {
                println!("{}:{}: {}: {difference}", script.path.display(), case.line, case.name);
                differences += 1;
            }
        }
    }
    let suite = std::mem::take(&mut model.tally);
    println!("the suite: {suite}");
    if suite.compared() == 0 {
        return Err("no case of the suite is within the model".into());
    }

    let mut seed = first_seed;
    while model.tally.compared() < modules && differences < MOST_DIFFERENCES {
        if let Err(difference) = model.try_seed(seed) {
            println!("// seed {seed}: {difference}");
            differences += 1;
        }
        seed = seed.wrapping_add(1);
    }
    println!("seeds {first_seed}..{seed}: {}\n{differences} differences", model.tally);
    Ok(differences)
}

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|argument| argument.parse()).collect();
    let compared = match numbers.as_deref() {
        Ok(&[modules]) => compare(modules, 0),
        Ok(&[modules, first_seed]) => compare(modules, first_seed),
        _ => Err("usage: model MODULES [FIRST_SEED]".into()),
    };
    compared.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::from(2)
        },
        |differences| ExitCode::from(u8::from(differences > 0)),
    )
}
