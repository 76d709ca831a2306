//! `seck test`.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use seck_conformance::engine::Mode;
use seck_conformance::suite::{self, ExpectedFailures, Phase, Selection, Subject};

use super::engine::EngineFlag;
use super::ml_tests::{self, MlFlags};
use super::report::usage;
use super::{Outcome, Status, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seck test plugin.ml --imports mock.ml         run each `let[@test]` in plugin.ml and plugin_test.ml
  seck test conformance                         run every script in a directory
  seck test conformance --filter shift0         only the cases with this in their name or file
  seck test conformance --command ./other-vm    test another implementation
  seck test conformance --command ./other-vm --binaries-only --no-libm --expected-failures known.txt
  seck test conformance --export > suite.json   write the cases as JSON, with assembled modules

A script is cases like this one:
  === seven times six
  quote 7; quote 6; mul
  --- result 42

Exit status: 0 if all cases pass, 1 if any fails, 2 if none can be run.")]
pub struct Test {
    /// ML programs; or scripts, or directories to search for .seckt files and .seck files that begin with `// expect:`
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Take only the cases whose name or file contains this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// The engine to run on
    #[arg(long, value_enum, default_value_t, conflicts_with_all = ["reference", "command", "export"])]
    engine: EngineFlag,
    /// Run on the reference machine, not the fast engine
    #[arg(long, group = "subject")]
    reference: bool,
    /// Overwrite memory as the engine frees it, so that a dangling read would show
    #[arg(long, group = "subject")]
    checked: bool,
    /// Run on this program, which takes `run` and `verify` as seck does. Repeat it to give first arguments
    #[arg(long, value_name = "PROGRAM", group = "subject", allow_hyphen_values = true)]
    command: Vec<OsString>,
    /// Run nothing, and print the cases as JSON
    #[arg(long, group = "subject")]
    export: bool,
    /// Take only the cases that end in these phases: syntax, type, malformed, verify, policy, limit, trap or done
    #[arg(long, value_name = "PHASE,…", value_delimiter = ',')]
    phase: Vec<Phase>,
    /// Give each case as a binary, and leave out those that do not assemble or compile
    #[arg(long)]
    binaries_only: bool,
    /// Leave out the cases that need the functions of libm bit for bit
    #[arg(long)]
    no_libm: bool,
    /// A file that lists the cases that must fail, one `SCRIPT: NAME` to a line
    #[arg(long, value_name = "FILE", conflicts_with = "export")]
    expected_failures: Option<PathBuf>,
    #[command(flatten)]
    ml: MlFlags,
}

impl Test {
    fn run_ml(&self) -> Outcome {
        if !self.paths.iter().all(|path| ml_tests::is_ml(path)) {
            return Err(usage("name either ML programs or scripts, not both"));
        }
        let for_scripts = [
            (self.reference, "--reference"),
            (self.export, "--export"),
            (!self.command.is_empty(), "--command"),
            (!self.phase.is_empty(), "--phase"),
            (self.binaries_only, "--binaries-only"),
            (self.no_libm, "--no-libm"),
            (self.expected_failures.is_some(), "--expected-failures"),
        ];
        if let Some((_, flag)) = for_scripts.iter().find(|(is_given, _)| *is_given) {
            return Err(usage(&format!("{flag} is for scripts, not ML tests")));
        }
        self.ml.run(&self.paths, &self.filter, self.engine.into(), self.checked)
    }

    pub fn run(self) -> Outcome {
        if self.paths.iter().any(|path| ml_tests::is_ml(path)) {
            return self.run_ml();
        }
        if self.ml.are_given() {
            return Err(usage("the flags for ML tests need an .ml file; a script states its own limits"));
        }
        let scripts = suite::find_scripts(&self.paths).map_err(|error| usage(&error.to_string()))?;
        if scripts.is_empty() {
            return Err(usage("found no script: no .seckt file, and no .seck file that begins with `// expect:`"));
        }
        if scripts.iter().all(|script| script.selected(&self.filter).next().is_none()) {
            return Err(usage(&format!("no case has `{}` in its name or file", self.filter)));
        }
        let selection = Selection {
            filter: self.filter,
            phases: self.phase,
            binaries_only: self.binaries_only,
            without_libm: self.no_libm,
        };
        if scripts.iter().all(|script| selection.cases(script).next().is_none()) {
            return Err(usage("--phase, --binaries-only and --no-libm leave no case"));
        }
        if self.export {
            return print(format!("{:#}\n", suite::export(&scripts, &selection)));
        }
        let known = self.expected_failures.map(|path| ExpectedFailures::read(&path, &scripts)).transpose();
        let known = known.map_err(|error| usage(&error.to_string()))?.unwrap_or_default();
        let subject = if self.reference {
            Subject::Reference
        } else if self.command.is_empty() {
            Subject::Engine(Mode { engine: self.engine.into(), checked: self.checked, ..Mode::default() })
        } else {
            Subject::Command(self.command)
        };
        match suite::run(&scripts, &subject, &selection, &known, &mut io::stdout().lock()) {
            Ok(counts) if counts.failed == 0 => Ok(()),
            Ok(_) => Err(Status::FAILED),
            // The cases that were not run cannot count as passed.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Status::FAILED),
            Err(error) => Err(usage(&error.to_string())),
        }
    }
}
