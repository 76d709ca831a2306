//! What an implementation did with a case, against what the case expects.

use std::fmt;

use seck_spec::text;

use super::Case;
use crate::Observed;

#[derive(Default)]
pub(super) struct Failure {
    pub phase: String,
    pub code: String,
    pub message: String,
    /// The line of the case's source that it is at, unless the message says.
    pub line: Option<u32>,
}

/// What could not be seen is `None`.
#[derive(Default)]
pub(super) struct Report {
    pub failure: Option<Failure>,
    /// The message as seck gives it for the case alone, if seck has given it.
    pub own_words: Option<String>,
    /// How a command's reply breaks the contract.
    pub malformed: Option<String>,
    pub exit: Option<u8>,
    pub result: Option<Vec<Observed>>,
    pub types: Option<Vec<String>>,
    pub effects: Option<Vec<String>>,
    pub stdout: Option<Vec<u8>>,
    pub stderr: Option<Vec<u8>>,
    pub fuel: Option<u64>,
}

pub(super) struct Difference {
    subject: &'static str,
    expected: String,
    found: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let safe = |shown: &str| shown.lines().map(text::escape).collect::<Vec<_>>().join("\n              ");
        writeln!(f, "  {}\n    expected: {}\n       found: {}", self.subject, safe(&self.expected), safe(&self.found))
    }
}

/// How much of a long text is shown, from a little before the first difference.
const SHOWN: usize = 200;

fn excerpts(expected: &[u8], found: &[u8]) -> [String; 2] {
    let start = expected.iter().zip(found).take_while(|(a, b)| a == b).count().saturating_sub(SHOWN / 4);
    [expected, found].map(|all| {
        let end = all.len().min(start + SHOWN);
        let ellipsis = |cut: bool| if cut { "…" } else { "" };
        format!("{}{}{}", ellipsis(start > 0), text::quote(&all[start..end]), ellipsis(end < all.len()))
    })
}

fn listed(items: &[impl ToString]) -> String {
    format!("[{}]", items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
}

fn ending(case: &Case, report: &Report) -> Option<Difference> {
    let expected = &case.expected;
    let phase = expected.phase.map(|phase| phase.name());
    let matches = match &report.failure {
        Some(failure) => phase == Some(&failure.phase) && expected.error.is_none_or(|code| code.id() == failure.code),
        None => phase.is_none() && expected.exit == report.exit,
    };
    let without_error = |exit: Option<u8>| exit.map_or("a run to the end".into(), |status| format!("exit {status}"));
    let code = expected.error.map_or("error", |code| code.id());
    (!matches).then(|| Difference {
        subject: "ending",
        expected: phase.map_or_else(|| without_error(expected.exit), |phase| format!("{phase} {code}")),
        found: match &report.failure {
            Some(Failure { phase, code, message, line }) => match line.and_then(|line| case.place(line)) {
                Some((file, line)) => format!("{phase} {code}\n{message}\n  at line {line} of {file}"),
                None => format!("{phase} {code}\n{message}"),
            },
            None => without_error(report.exit),
        },
    })
}

pub(super) fn differences(case: &Case, report: &Report) -> Vec<Difference> {
    let expected = &case.expected;
    if let Some(fault) = &report.malformed {
        let found = format!("one outside the contract, {fault}");
        return vec![Difference {
            subject: "malformed reply",
            expected: "one that the conformance README describes".into(),
            found,
        }];
    }
    if let Some(difference) = ending(case, report) {
        return vec![difference];
    }
    let mut differences = Vec::new();
    let mut differ =
        |subject, [expected, found]: [String; 2]| differences.push(Difference { subject, expected, found });
    if let Some((failure, own_words)) = report.failure.as_ref().zip(report.own_words.as_ref()) {
        for words in expected.mentions.iter().filter(|words| !own_words.contains(*words)) {
            differ("message", [format!("one that mentions {words}"), failure.message.clone()]);
        }
    }
    if let Some(wanted) = &expected.result {
        let fits = |(wanted, found): (&Observed, &Observed)| wanted == found || *wanted == Observed::Other;
        match &report.result {
            Some(found) if wanted.len() == found.len() && wanted.iter().zip(found).all(fits) => {}
            found => differ("result, top first", [listed(wanted), found.as_deref().map_or("none".into(), listed)]),
        }
    }
    for (subject, wanted, found) in
        [("types, top first", &expected.types, &report.types), ("effects", &expected.effects, &report.effects)]
    {
        if let Some(wanted) = wanted.as_ref().filter(|_| wanted != found) {
            differ(subject, [listed(wanted), found.as_deref().map_or("none".into(), listed)]);
        }
    }
    for (subject, wanted, found) in
        [("standard output", &expected.stdout, &report.stdout), ("standard error", &expected.stderr, &report.stderr)]
    {
        let found = found.as_deref().unwrap_or_default();
        if let Some(wanted) = wanted.as_deref().filter(|&wanted| wanted != found) {
            differ(subject, excerpts(wanted, found));
        }
    }
    if let Some(wanted) = expected.fuel.filter(|_| expected.fuel != report.fuel) {
        differ("fuel", [wanted.to_string(), report.fuel.map_or("another amount".into(), |fuel| fuel.to_string())]);
    }
    differences
}
