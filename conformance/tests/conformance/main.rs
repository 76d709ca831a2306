//! Each script is one test, on each machine. The other tests judge the suite, the specification and the generator.

use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};
use seck_conformance::suite::{self, Script, Subject};

type Verdict = Result<(), Failed>;

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn passes(scripts: &[Script], subject: &Subject) -> Verdict {
    let mut report = Vec::new();
    let counts = suite::run(scripts, subject, "", &mut report)?;
    if counts.failed == 0 && counts.passed > 0 { Ok(()) } else { Err(String::from_utf8_lossy(&report).into()) }
}

fn main() -> std::io::Result<()> {
    let mut trials = Vec::new();
    for script in suite::find_scripts(&[here("suite"), here("core-cases")])? {
        let name = script.path.strip_prefix(here("")).unwrap_or(&script.path).display().to_string();
        trials.push(Trial::test(name, move || passes(&[script], &Subject::Reference)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
