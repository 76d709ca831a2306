//! Makes the module that the debugger runs. A plugin has no main program, so it is run by one of its tests.

use std::path::PathBuf;

use seck_spec::text::excerpt;

use crate::cli::Outcome;
use crate::cli::harness::{Additions, pair};
use crate::cli::input::{Input, Opened};
use crate::cli::report::usage;

/// The most tests that a message names.
const MOST_NAMED: usize = 10;

#[derive(clap::Args)]
pub struct PluginFlags {
    /// Take an ML plugin's imports from the functions of this file
    #[arg(long, value_name = "MOCK.ml")]
    imports: Option<PathBuf>,
    /// After the top-level code, run this `let[@test]` of FILE or of its _test.ml
    #[arg(long, value_name = "NAME")]
    test: Option<String>,
}

impl PluginFlags {
    pub fn open(&self, input: &Input) -> Outcome<Opened> {
        let (file, test_file) = if self.test.is_some() { pair(&input.file) } else { (input.file.clone(), None) };
        let input = Input { file, ml: input.ml, includes: input.includes.clone() };
        let mut opened = input.open_with(false, seck_compiler::compile_unoptimised)?;
        if self.imports.is_none() && self.test.is_none() {
            return Ok(opened);
        }
        let additions = Additions {
            mock: self.imports.as_deref(),
            runs_tests: self.test.is_some(),
            test_file: test_file.as_deref(),
            called_test: self.test.as_deref(),
            is_unoptimised: true,
        };
        let compiled = additions.compile(&input, &mut opened)?;
        let tests = compiled.tests.iter().map(|test| test.name.as_str());
        if let Some(wanted) = self.test.as_deref().filter(|&wanted| tests.clone().all(|name| name != wanted)) {
            let known = Vec::from_iter(tests.take(MOST_NAMED).map(|name| format!("`{name}`")));
            let hint = if known.is_empty() { String::new() } else { format!("; try {}", known.join(", ")) };
            return Err(usage(&format!("there is no test `{}`{hint}", excerpt(wanted))));
        }
        Ok(Opened { module: compiled.module, ..opened })
    }
}
