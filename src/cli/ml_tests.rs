//! `seck test plugin.ml`: runs each `let[@test]` on an instance of its own.

use std::io::Write;
use std::path::{Path, PathBuf};

use seck::{Code, Config, Engine, Error, Loader, Module};
use seck_compiler::Test;
use seck_conformance::suite::Counts;
use seck_spec::text::escape;

use super::folders::Includes;
use super::harness::{Additions, pair};
use super::input::Input;
use super::output::Output;
use super::report::{Reporter, harmless, usage};
use super::streams::{self, Exited, Streams};
use super::{Outcome, Status, printed, values};

const DEFAULT_FUEL: u64 = 1_000_000_000;
const DEFAULT_MEMORY: usize = 1 << 30;

#[derive(clap::Args)]
#[group(id = "ml_flags")]
#[command(next_help_heading = "For ML tests")]
pub struct MlFlags {
    /// Take the plugin's imports from the functions of this ML file
    #[arg(long, value_name = "MOCK.ml")]
    imports: Option<PathBuf>,
    /// Fail a test after this much fuel [default: 1000000000]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Fail a test that needs more memory than this [default: 1GiB]
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    max_memory: Option<usize>,
    #[command(flatten)]
    includes: Includes,
}

pub fn is_ml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ml")) && !path.is_dir()
}

/// A closed pipe is a failure, since the tests that were not run cannot count as passed.
fn say(text: &str) -> Outcome {
    let mut out = anstream::stdout().lock();
    let written = writeln!(out, "{text}").and_then(|()| out.flush());
    printed(written).map_err(|status| if status == Status::QUIET { Status::FAILED } else { status })
}

impl MlFlags {
    pub fn are_given(&self) -> bool {
        self.imports.is_some() || self.fuel.is_some() || self.max_memory.is_some() || !self.includes.is_empty()
    }

    /// Runs the tests whose name or file contains `filter`.
    pub fn run(&self, paths: &[PathBuf], filter: &str, engine: Engine, checked: bool) -> Outcome {
        let mut pairs: Vec<_> = paths.iter().map(|path| pair(path)).collect();
        pairs.sort();
        pairs.dedup();
        let mut counts = Counts::default();
        for (plugin, test_file) in pairs {
            let input = Input { file: plugin, ml: true, includes: self.includes.clone() };
            let mut opened = input.open(false)?;
            let mock = self.imports.as_deref();
            let additions =
                Additions { mock, runs_tests: true, test_file: test_file.as_deref(), ..Additions::default() };
            let compiled = additions.compile(&input, &mut opened)?;
            let module =
                opened.reporter.check(Loader::new().engine(engine).checked(checked).load_decoded(compiled.module))?;
            for test in &compiled.tests {
                if !test.name.contains(filter) && !test.file.contains(filter) {
                    counts.filtered_out += 1;
                } else if self.passes(test, &module, checked, &opened.reporter)? {
                    counts.passed += 1;
                } else {
                    counts.failed += 1;
                }
            }
        }
        match counts {
            Counts { passed: 0, failed: 0, filtered_out: 0, .. } => {
                Err(usage("found no test: one is `let[@test] name () = …`, in NAME.ml or in NAME_test.ml beside it"))
            }
            Counts { passed: 0, failed: 0, .. } => Err(usage(&format!("no test has `{filter}` in its name or file"))),
            _ => say(&counts.to_string()).and(if counts.failed == 0 { Ok(()) } else { Err(Status::FAILED) }),
        }
    }

    /// Runs the program's top-level code and then the test, and reports a failure.
    fn passes(&self, test: &Test, module: &Module, checked: bool, reporter: &Reporter) -> Outcome<bool> {
        let mut config = Config::default();
        config.fuel = self.fuel.unwrap_or(DEFAULT_FUEL);
        config.memory = self.max_memory.unwrap_or(DEFAULT_MEMORY);
        config.checked = checked;
        let output = Output::capturing();
        let streams = Streams::new(vec![reporter.name().into()], output.clone(), config.memory).without_input();
        let mut instance = reporter.check(streams::linker().config(config).link(module, streams))?;
        let (error, stage) = match instance.start().map(|()| instance.call(&test.export, &[])) {
            Ok(Ok(_)) => return Ok(true),
            Ok(Err(error)) => (error, ""),
            Err(error) => (error, ", in the top-level code that runs before it"),
        };
        say(&format!("FAILED {}:{}: {}{stage}", escape(&test.file), test.line, escape(&test.name)))?;
        say(&explanation(&error, reporter))?;
        if let Some(printed) = output.lock().captured().filter(|printed| !printed.is_empty()) {
            say("output:")?;
            printed.lines().try_for_each(|line| say(&format!("  {}", harmless(line))))?;
        }
        say("").map(|()| false)
    }
}

fn explanation(error: &Error, reporter: &Reporter) -> String {
    match error.cause::<Exited>() {
        Some(exited) => format!("{exited}\nbacktrace:\n{}", error.backtrace()),
        None if error.code() == Code::OutOfFuel => reporter.describe(error) + "\n--fuel gives each test more",
        None => reporter.describe(error),
    }
}
