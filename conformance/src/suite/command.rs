//! Puts a case to an outside command, through `verify` and `run`, with and without `--json`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use seck_spec::{Code, text};
use serde_json::Value;
use tempfile::TempDir;
use wait_timeout::ChildExt;

use super::judge::{Failure, Report};
use super::{Case, Language};
use crate::{Observed, Options};

const PATIENCE: Duration = Duration::from_secs(120);

struct Session<'a> {
    words: &'a [OsString],
    case: &'a Case,
    directory: TempDir,
}

struct Answer {
    /// None if it was killed.
    status: Option<i32>,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

impl Answer {
    fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap_or_default()
    }

    /// The error that it reports, or how it breaks the contract of the command line.
    fn failure(&self) -> Option<Failure> {
        let json = self.json();
        let field = |key: &str| json["error"][key].as_str().unwrap_or_default().to_string();
        let status = if json["ok"] == true {
            0
        } else if field("kind") == "trap" {
            3
        } else {
            1
        };
        if json["ok"].is_boolean() && self.status == Some(status) {
            return (status != 0).then(|| Failure {
                phase: field("kind"),
                code: field("code"),
                message: field("message"),
            });
        }
        let [stdout, stderr] = [&self.stdout, &self.stderr].map(|bytes| text::excerpt(&String::from_utf8_lossy(bytes)));
        let status = self.status.map_or("none: it was killed".into(), |status| status.to_string());
        let message = format!("exit status: {status}\nstandard output: {stdout}\nstandard error: {stderr}");
        Some(Failure { phase: "an answer outside the contract".into(), code: String::new(), message })
    }
}

impl Session<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn program(&self) -> PathBuf {
        self.path("case").with_extension(self.case.language.extension())
    }

    fn ask(&self, verb: &str, json: bool, fuel: Option<u64>) -> io::Result<Answer> {
        let (program, first) = self.words.split_first().ok_or_else(|| io::Error::other("the command is empty"))?;
        let (mut command, options) = (Command::new(program), &self.case.options);
        command.args(first).arg(verb).arg(self.program()).args(json.then_some("--json"));
        command.args(self.case.allowed.iter().map(|allowed| format!("--allow={}", allowed.join(","))));
        if verb == "run" {
            command.args(fuel.iter().flat_map(|fuel| ["--fuel".into(), fuel.to_string()]));
            if options.max_memory != Options::default().max_memory {
                command.args(["--max-memory".into(), options.max_memory.to_string()]);
            }
            let args = options.args.iter().skip(1).map(|arg| String::from_utf8_lossy(arg).into_owned());
            command.args((options.args.len() > 1).then_some("--")).args(args);
        }
        command.stdin(File::open(self.path("stdin"))?);
        command.stdout(File::create(self.path("stdout"))?).stderr(File::create(self.path("stderr"))?);
        let cannot_start =
            |error| io::Error::other(text::escape(&format!("cannot start {}: {error}", program.display())));
        let mut child = command.spawn().map_err(cannot_start)?;
        if child.wait_timeout(PATIENCE)?.is_none() {
            child.kill()?;
        }
        let status = child.wait()?.code();
        Ok(Answer { status, stdout: fs::read(self.path("stdout"))?, stderr: fs::read(self.path("stderr"))? })
    }

    /// Whether the run costs `fuel`: that is enough, and one less is not, unless a host function may leave a debt.
    fn costs(&self, fuel: u64) -> io::Result<bool> {
        let runs_dry =
            |fuel| self.ask("run", true, Some(fuel)).map(|run| run.json()["error"]["code"] == Code::OutOfFuel.id());
        let may_owe = self.case.module().is_ok_and(|module| !module.imports.is_empty());
        Ok(!runs_dry(fuel)? && (may_owe || runs_dry(fuel.saturating_sub(1))?))
    }
}

fn strings(list: &Value) -> Option<Vec<String>> {
    list.as_array()?.iter().map(|item| item.as_str().map(String::from)).collect()
}

fn observed(entry: &Value) -> Option<Observed> {
    let (ty, value) = (entry["type"].as_str()?, &entry["value"]);
    Some(match ty {
        "int" => Observed::Int(value.as_i64()?),
        "bool" => Observed::Bool(value.as_bool()?),
        "unit" => value.as_null().map(|()| Observed::Unit)?,
        "float" => Observed::float(value.as_f64().or_else(|| value.as_str()?.parse().ok())?),
        _ if ty == "string" || ty.strip_prefix("string @").is_some_and(text::is_name) => {
            Observed::String(value.as_str()?.into())
        }
        _ => Observed::Other,
    })
}

/// What the program itself wrote, given that the command may write more after it: the final stack, or an error.
fn own_part(written: Vec<u8>, expected: Option<&Vec<u8>>, more_follows: bool) -> Option<Vec<u8>> {
    expected.filter(|expected| more_follows && written.starts_with(expected)).cloned().or(Some(written))
}

pub(super) fn attempt(words: &[OsString], case: &Case) -> io::Result<Report> {
    let session = Session { words, case, directory: TempDir::new()? };
    let (expected, fuel) = (&case.expected, case.options.fuel);
    fs::write(session.program(), &case.source)?;
    fs::write(session.path("stdin"), &case.options.stdin)?;

    let verified = session.ask("verify", true, None)?;
    let mut report = Report { failure: verified.failure(), ..Report::default() };
    if report.failure.is_some() {
        return Ok(report);
    }
    (report.types, report.effects) = (strings(&verified.json()["stack"]), strings(&verified.json()["effects"]));
    report.effects.iter_mut().for_each(|effects| effects.sort());
    if expected.exit.is_none() {
        let run = session.ask("run", true, fuel)?;
        report.failure = run.failure();
        report.result = run.json()["stack"].as_array().and_then(|stack| stack.iter().map(observed).collect());
    }
    if expected.exit.is_some() || expected.stdout.is_some() || expected.stderr.is_some() {
        let plain = session.ask("run", false, fuel)?;
        let prints_stack =
            case.language != Language::Ml && report.result.as_ref().is_some_and(|stack| !stack.is_empty());
        report.exit = expected.exit.and(plain.status).and_then(|status| status.try_into().ok());
        report.stdout = own_part(plain.stdout, expected.stdout.as_ref(), prints_stack);
        report.stderr = own_part(plain.stderr, expected.stderr.as_ref(), report.failure.is_some());
    }
    if let Some(fuel) = expected.fuel {
        report.fuel = session.costs(fuel)?.then_some(fuel);
    }
    Ok(report)
}
