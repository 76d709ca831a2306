//! Chooses the cases that an implementation can be asked, and those that it is known to fail.

use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use seck_spec::{Code, Kind, text};

use super::script::{in_file, read_text};
use super::{Case, Script};

/// How a case must end: with an error of some kind, or with none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phase(Option<Kind>);

impl Phase {
    fn name(self) -> &'static str {
        self.0.map_or("done", Kind::name)
    }
}

impl FromStr for Phase {
    type Err = String;

    fn from_str(name: &str) -> Result<Phase, String> {
        let mut all: Vec<Phase> = Code::ALL.iter().map(|code| Phase(Some(code.kind()))).chain([Phase(None)]).collect();
        all.dedup();
        let names: Vec<&str> = all.iter().map(|phase| phase.name()).collect();
        all.into_iter().find(|phase| phase.name() == name).ok_or_else(|| format!("the phases are {}", names.join(", ")))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// What the name of a case, or of its file, must contain.
    pub filter: String,
    /// Any, if there are none.
    pub phases: Vec<Phase>,
    /// Whether each case becomes its binary. One that has none is left out.
    pub binaries_only: bool,
    /// Whether to leave out the cases that need [`libm`](Case::needs_libm).
    pub without_libm: bool,
}

impl Selection {
    /// The cases whose name or file contains `filter`.
    pub fn containing(filter: &str) -> Selection {
        Selection { filter: filter.into(), ..Selection::default() }
    }

    /// The chosen cases of `script`, as they are to be run.
    pub fn cases<'a>(&'a self, script: &'a Script) -> impl Iterator<Item = Case> + 'a {
        let in_phase = |case: &&Case| self.phases.is_empty() || self.phases.contains(&Phase(case.expected.phase));
        let chosen =
            script.selected(&self.filter).filter(in_phase).filter(|case| !(self.without_libm && case.needs_libm()));
        chosen.filter_map(|case| if self.binaries_only { case.as_binary() } else { Some(case.clone()) })
    }
}

/// The cases that an implementation is known to fail, each by the end of its script's path and its name.
#[derive(Clone, Debug, Default)]
pub struct ExpectedFailures(Vec<(PathBuf, String)>);

impl ExpectedFailures {
    /// Reads a list for a run of `scripts`.
    ///
    /// # Errors
    /// If it cannot be read, or a line names no case of a script that is among `scripts`.
    pub fn read(path: &Path, scripts: &[Script]) -> io::Result<ExpectedFailures> {
        let mut entries = Vec::new();
        for (number, line) in (1..).zip(read_text(path)?.split('\n').map(str::trim)) {
            if line.is_empty() || line.starts_with('#') || line.starts_with("//") {
                continue;
            }
            let wrong = |why: &str| in_file(path, format!("line {number}: {why}"));
            let (script, name) = entry(line).ok_or_else(|| wrong("a line is `SCRIPT: the name of a case`"))?;
            let mut named = scripts.iter().filter(|known| is_called(known, &script)).peekable();
            if named.peek().is_some() && !named.flat_map(|script| &script.cases).any(|case| case.name == name) {
                return Err(wrong(&format!("{} has no case `{}`", script.display(), text::excerpt(name))));
            }
            entries.push((script, name.into()));
        }
        Ok(ExpectedFailures(entries))
    }

    pub(super) fn contains(&self, script: &Script, case: &Case) -> bool {
        self.0.iter().any(|(path, name)| *name == case.name && is_called(script, path))
    }
}

/// The list and the command may each give more of the path.
fn is_called(script: &Script, path: &Path) -> bool {
    std::path::absolute(&script.path).is_ok_and(|whole| whole.ends_with(path)) || script.path.ends_with(path)
}

/// `SCRIPT: NAME`, or a line of a report, whose line number does not count.
fn entry(line: &str) -> Option<(PathBuf, &str)> {
    let (place, name) = line.strip_prefix("FAILED ").unwrap_or(line).split_once(": ")?;
    let numbered = place.rsplit_once(':').filter(|(_, number)| number.parse::<usize>().is_ok());
    let script = numbered.map_or(place, |(script, _)| script).trim();
    (!script.is_empty()).then(|| (script.strip_prefix("./").unwrap_or(script).into(), name.trim()))
}
