//! Puts a case to an outside command, through `verify` and `run`, with and without `--json`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use seck_spec::{Code, text};
use tempfile::TempDir;
use wait_timeout::ChildExt;

use super::judge::Report;
use super::reply::{Malformed, Reply};
use super::{Case, Language};
use crate::Options;

const PATIENCE: Duration = Duration::from_secs(120);

struct Session<'a> {
    words: &'a [OsString],
    case: &'a Case,
    directory: TempDir,
}

/// Why a case has no report.
enum Stop {
    Io(io::Error),
    Malformed(Malformed),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Io(error)
    }
}

impl From<Malformed> for Stop {
    fn from(fault: Malformed) -> Stop {
        Stop::Malformed(fault)
    }
}

#[cfg(unix)]
fn argument(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
fn argument(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

impl Session<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn program(&self) -> PathBuf {
        self.path("case").with_extension(self.case.language.extension())
    }

    fn ask(&self, verb: &str, json: bool, fuel: Option<u64>) -> io::Result<Reply> {
        let (program, first) = self.words.split_first().ok_or_else(|| io::Error::other("the command is empty"))?;
        let (mut command, options) = (Command::new(program), &self.case.options);
        command.args(first).arg(verb).arg(self.program()).args(json.then_some("--json"));
        command.args(self.case.allowed.iter().map(|allowed| format!("--allow={}", allowed.join(","))));
        if verb == "run" {
            command.args(fuel.iter().flat_map(|fuel| ["--fuel".into(), fuel.to_string()]));
            if options.max_memory != Options::default().max_memory {
                command.args(["--max-memory".into(), options.max_memory.to_string()]);
            }
            let args = options.args.iter().skip(1).map(|arg| argument(arg));
            command.args((options.args.len() > 1).then_some("--")).args(args);
        }
        command.stdin(File::open(self.path("stdin"))?);
        command.stdout(File::create(self.path("stdout"))?).stderr(File::create(self.path("stderr"))?);
        let cannot_start =
            |error| io::Error::other(text::escape(&format!("cannot start {}: {error}", program.display())));
        let mut child = command.spawn().map_err(cannot_start)?;
        let status = match child.wait_timeout(PATIENCE)? {
            Some(status) => status.code().ok_or("a signal ended it"),
            None => child.kill().and_then(|()| child.wait()).map(|_| Err("it did not end in two minutes"))?,
        };
        let question = format!("{verb}{}", if json { " --json" } else { "" });
        Ok(Reply { question, status, stdout: fs::read(self.path("stdout"))?, stderr: fs::read(self.path("stderr"))? })
    }

    /// Whether the run costs `fuel`: that is enough, and one less is not, unless a host function may leave a debt.
    fn costs(&self, fuel: u64) -> Result<bool, Stop> {
        let runs_dry = |fuel| -> Result<bool, Stop> {
            let run = self.ask("run", true, Some(fuel))?;
            // A program that calls `exit` has its own status.
            let failure = run.failure(false).or_else(|fault| self.case.expected.exit.map(|_| None).ok_or(fault))?;
            Ok(failure.is_some_and(|failure| failure.code == Code::OutOfFuel.id()))
        };
        let may_owe = self.case.module().is_ok_and(|module| !module.imports.is_empty());
        Ok(!runs_dry(fuel)? && (may_owe || runs_dry(fuel.saturating_sub(1))?))
    }

    /// It asks of each reply only what the case needs.
    fn report(&self) -> Result<Report, Stop> {
        let Case { expected, options, language, .. } = self.case;
        let needs_code = expected.error.is_some();
        let verified = self.ask("verify", true, None)?;
        let mut report = Report { failure: verified.failure(needs_code)?, ..Report::default() };
        if report.failure.is_some() {
            return Ok(report);
        }
        report.types = expected.types.as_ref().map(|_| verified.strings("stack")).transpose()?;
        report.effects = expected.effects.as_ref().map(|_| verified.strings("effects")).transpose()?;
        report.effects.iter_mut().for_each(|effects| effects.sort());
        if expected.exit.is_none() {
            let run = self.ask("run", true, options.fuel)?;
            report.failure = run.failure(needs_code)?;
            let is_needed = report.failure.is_none() && expected.result.is_some();
            report.result = if is_needed { Some(run.stack()?) } else { run.stack().ok() };
        }
        if expected.exit.is_some() || expected.stdout.is_some() || expected.stderr.is_some() {
            let plain = self.ask("run", false, options.fuel)?;
            let status = plain.ended()?;
            let prints_stack =
                *language != Language::Ml && report.result.as_ref().is_some_and(|stack| !stack.is_empty());
            report.exit = expected.exit.and(status.try_into().ok());
            report.stdout = own_part(plain.stdout, expected.stdout.as_ref(), prints_stack);
            report.stderr = own_part(plain.stderr, expected.stderr.as_ref(), report.failure.is_some());
        }
        if let Some(fuel) = expected.fuel {
            report.fuel = self.costs(fuel)?.then_some(fuel);
        }
        Ok(report)
    }
}

/// What the program itself wrote, given that the command may write more after it: the final stack, or an error.
fn own_part(written: Vec<u8>, expected: Option<&Vec<u8>>, more_follows: bool) -> Option<Vec<u8>> {
    expected.filter(|expected| more_follows && written.starts_with(expected)).cloned().or(Some(written))
}

pub(super) fn attempt(words: &[OsString], case: &Case) -> io::Result<Report> {
    let session = Session { words, case, directory: TempDir::new()? };
    fs::write(session.program(), &case.source)?;
    fs::write(session.path("stdin"), &case.options.stdin)?;
    match session.report() {
        Ok(report) => Ok(report),
        Err(Stop::Malformed(Malformed(fault))) => Ok(Report { malformed: Some(fault), ..Report::default() }),
        Err(Stop::Io(error)) => Err(error),
    }
}
