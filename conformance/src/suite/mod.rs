//! Test scripts, and the runner that puts them to an implementation. `README.md` gives the format.

mod case;
mod command;
mod export;
mod judge;
mod reply;
mod script;
mod selection;
mod subject;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use case::{Case, Expected, Language, Origin};
pub use export::export;
pub use script::Script;
pub use selection::{ExpectedFailures, Phase, Selection};
pub use subject::Subject;

/// The scripts at `paths`. A directory is searched for `.seckt` files, and `.seck` files that begin with `// expect:`.
///
/// # Errors
/// If a file cannot be read or is not a script; the message names the file and the line.
pub fn find_scripts(paths: &[impl AsRef<Path>]) -> io::Result<Vec<Script>> {
    let mut scripts = Vec::new();
    for root in paths {
        for entry in walkdir::WalkDir::new(root).sort_by_file_name() {
            let entry = entry?;
            let named = entry.depth() == 0;
            let path: PathBuf = entry.into_path();
            if !path.is_dir() && (named || Script::is_at(&path)?) {
                scripts.push(Script::read(&path)?);
            }
        }
    }
    Ok(scripts)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub passed: usize,
    pub failed: usize,
    pub filtered_out: usize,
    pub failed_as_expected: usize,
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed, {} failed, {} filtered out", self.passed, self.failed, self.filtered_out)?;
        if self.failed_as_expected > 0 { write!(f, ", {} failed as expected", self.failed_as_expected) } else { Ok(()) }
    }
}

/// Runs the chosen cases. One of those `known` to fail must do so. Writes a report of each failure, then a line of counts.
///
/// # Errors
/// If `out` cannot be written, or an outside command cannot be started.
pub fn run(
    scripts: &[Script],
    subject: &Subject,
    selection: &Selection,
    known: &ExpectedFailures,
    out: &mut impl Write,
) -> io::Result<Counts> {
    let mut counts = Counts::default();
    for script in scripts {
        let path = seck_spec::text::escape(&script.path.to_string_lossy());
        counts.filtered_out += script.cases.len();
        for case in selection.cases(script) {
            counts.filtered_out -= 1;
            let differences = judge::differences(&case, &subject.attempt(&case)?);
            let heading = format!("{path}:{}: {}", case.line, seck_spec::text::escape(&case.name));
            match (differences.is_empty(), known.contains(script, &case)) {
                (true, false) => counts.passed += 1,
                (false, true) => counts.failed_as_expected += 1,
                (true, true) => {
                    counts.failed += 1;
                    writeln!(out, "PASSED {heading}\n  but it is listed as an expected failure\n")?;
                }
                (false, false) => {
                    counts.failed += 1;
                    writeln!(out, "FAILED {heading}")?;
                    differences.iter().try_for_each(|difference| write!(out, "{difference}"))?;
                    writeln!(out)?;
                }
            }
        }
    }
    writeln!(out, "{counts}")?;
    Ok(counts)
}
