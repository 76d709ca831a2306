//! The implementations that a case can be put to.

use std::ffi::OsString;
use std::io;

use seck_spec::{Diagnostic, Limits, Location};
use seck_verifier::{Policy, Verified, verify};

use super::judge::{Failure, Report};
use super::{Case, Language, command};
use crate::{End, Outcome, engine, reference};

#[derive(Clone, Debug)]
pub enum Subject {
    /// The fast engine.
    Engine(engine::Mode),
    Reference,
    /// A program and its first arguments, which takes `run` and `verify` as `seck` does.
    Command(Vec<OsString>),
}

impl Subject {
    pub(super) fn attempt(&self, case: &Case) -> io::Result<Report> {
        match self {
            Subject::Engine(mode) => Ok(in_process(case, |verified| engine::run(verified, &case.options, *mode))),
            Subject::Reference => Ok(in_process(case, |verified| reference::run(&verified, &case.options))),
            Subject::Command(words) => command::attempt(words, case),
        }
    }
}

/// Adds `error` to a report, with its places as they are in the script.
fn failed(error: &Diagnostic, case: &Case, report: Report) -> Report {
    let mut placed = error.clone();
    let details = &mut *placed;
    for label in details.primary.iter_mut().chain(&mut details.related) {
        if let Location::Source(span) = &mut label.location
            && let Some((file, line)) = case.place(span.line)
        {
            span.line = line as u32;
            label.file = Some(file);
        }
    }
    let phase = error.code.kind().name().into();
    let failure = Failure { phase, code: error.code.id().into(), message: placed.to_string(), line: None };
    Report { failure: Some(failure), own_words: Some(error.to_string()), ..report }
}

fn in_process(case: &Case, run: impl Fn(Verified) -> Result<Outcome, Diagnostic>) -> Report {
    let mut report = Report::default();
    let outcome = case.module().and_then(|module| verify(module, &Limits::default())).and_then(|verified| {
        let summary = verified.summary();
        (report.types, report.effects) = (Some(summary.stack), Some(summary.effects));
        case.allowed.iter().try_for_each(|allowed| verified.check_policy(&Policy::allow(allowed)))?;
        run(verified)
    });
    let Outcome { end, stdout, stderr, fuel, .. } = match outcome {
        Ok(outcome) => outcome,
        Err(refusal) => return failed(&refusal, case, report),
    };
    match end {
        End::Done(stack) => report.result = Some(if case.language == Language::Ml { Vec::new() } else { stack }),
        End::Exit(status) => report.exit = Some(status),
        End::Trap(trap) => report = failed(&trap, case, report),
        End::Stuck(message) => report.failure = Some(Failure { phase: "stuck".into(), message, ..Failure::default() }),
    }
    Report { stdout: Some(stdout), stderr: Some(stderr), fuel: Some(fuel), ..report }
}
