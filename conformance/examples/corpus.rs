//! Seeds the fuzz targets from the suite and the generator: `cargo run -p seck-conformance --example corpus -- DIRECTORY`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use seck_conformance::properties::meaning;
use seck_conformance::{generate, suite};
use seck_spec::{Limits, binary};

/// Longer inputs slow the fuzzer more than they teach it.
const LONGEST: usize = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: corpus DIRECTORY")?);
    let scripts = suite::find_scripts(&[Path::new(env!("CARGO_MANIFEST_DIR"))])?;
    let cases = || scripts.iter().flat_map(|script| &script.cases).filter(|case| case.source.len() <= LONGEST);
    let modules: Vec<_> =
        cases().filter_map(|case| case.module().ok()).chain((0..500).map(generate::well_typed)).collect();
    let verifies = |module: &&seck_spec::Module| seck_verifier::verify((*module).clone(), &Limits::default()).is_ok();
    let sources =
        |binary| cases().filter(move |case| binary::is_binary(&case.source) == binary).map(|case| case.source.clone());
    let corpora: [(&str, Vec<Vec<u8>>); 3] = [
        ("assemble", sources(false).collect()),
        ("load", sources(true).chain(modules.iter().map(binary::encode)).collect()),
        ("run", modules.iter().filter(verifies).map(meaning).collect()),
    ];
    for (target, inputs) in corpora {
        fs::create_dir_all(root.join(target))?;
        for (nth, input) in inputs.iter().filter(|input| input.len() <= LONGEST).enumerate() {
            fs::write(root.join(target).join(format!("seed-{nth}")), input)?;
        }
    }
    Ok(())
}
