//! Compares the verifier and the reference machine with the model that `spec/proof` proves sound.
//!
//! The model's checker must accept whatever the verifier accepts, with the same effects, tail calls and final stack. Its
//! machine must then apply the same primitives to the same operands, end in the same way and have the same effects.

mod encode;
mod trace;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use seck_spec::{Diagnostic, Instr, Kind, Limits, Module};
use seck_verifier::{Verified, verify};

use crate::generate;
use crate::suite::Case;
use encode::Encoder;
use trace::Trace;

const MUTANTS: u64 = 6;

/// The program that `spec/proof/check` builds, and what has come of the modules put to it.
pub struct Model {
    process: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Tally {
    /// Modules that the model cannot express.
    outside: u64,
    /// Modules that both accept, and how many of those both ran.
    accepted: u64,
    ran: u64,
    refused: u64,
    /// Modules that only the verifier refuses, by the code of its error.
    stricter: BTreeMap<&'static str, u64>,
    /// The mnemonics of the instructions in the runs that were compared.
    executed: BTreeSet<&'static str>,
}

/// What became of a module on which there is no dispute.
enum Verdict {
    Agreed,
    OnlyTheVerifierRefuses(Diagnostic),
}

impl Tally {
    /// How many modules were put to the model.
    pub fn compared(&self) -> u64 {
        self.accepted + self.refused + self.stricter.values().sum::<u64>()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { outside, accepted, ran, refused, stricter, executed } = self;
        let unused: BTreeSet<&str> =
            Instr::table().map(|(_, name)| name).filter(|name| !executed.contains(name)).collect();
        writeln!(f, "{} compared, and {outside} outside the model", self.compared())?;
        writeln!(f, "  both accept {accepted}, and run {ran} of them alike")?;
        writeln!(f, "  both refuse {refused}; only the verifier refuses {stricter:?}")?;
        write!(f, "  in no run: {}", Vec::from_iter(unused).join(" "))
    }
}

impl Model {
    /// # Errors
    /// If the program cannot be started.
    pub fn start(driver: &Path) -> io::Result<Model> {
        let mut process = Command::new(driver).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (requests, replies) = process.stdin.take().zip(process.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Model { process, requests, replies: BufReader::new(replies), tally: Tally::default() })
    }

    /// Compares the two on a case of the suite. If it shows a premise to refuse, the model must refuse it too, unless
    /// `is_omitted` holds of that premise.
    ///
    /// # Errors
    /// How they differ, or that the model has stopped.
    pub fn try_case(&mut self, case: &Case, is_omitted: impl Fn(&str) -> bool) -> Result<(), String> {
        let Ok(module) = case.module() else {
            self.tally.outside += 1;
            return Ok(());
        };
        match (self.compare(&module)?, case.rules.iter().find(|premise| !is_omitted(premise))) {
            (Verdict::OnlyTheVerifierRefuses(error), Some(premise)) => {
                Err(format!("the model lacks `{premise}`, which is not among its omissions: {error}"))
            }
            _ => Ok(()),
        }
    }

    /// Compares the two on the well-typed module of `seed`, on mutants of it, and on its careless module.
    ///
    /// # Errors
    /// How they differ and on which module, or that the model has stopped.
    pub fn try_seed(&mut self, seed: u64) -> Result<(), String> {
        let [well_typed, careless] = [false, true].map(|careless| generate::within_the_model(seed, careless));
        let mutant = |nth| generate::mutant(&well_typed, seed.wrapping_mul(MUTANTS).wrapping_add(nth));
        let near_misses: Vec<Module> = (0..MUTANTS).map(mutant).chain([careless]).collect();
        for module in std::iter::once(&well_typed).chain(&near_misses) {
            if let Err(difference) = self.compare(module) {
                let text = seck_assembler::disassemble(module, &Limits::default());
                return Err(format!("{difference}\n{}", text.unwrap_or_else(|error| error.to_string())));
            }
        }
        Ok(())
    }

    fn compare(&mut self, module: &Module) -> Result<Verdict, String> {
        match verify(module.clone(), &Limits::default()) {
            Ok(verified) => self.compare_verified(&verified).map(|()| Verdict::Agreed),
            Err(error) => self.compare_refused(module, error),
        }
    }

    fn compare_verified(&mut self, verified: &Verified) -> Result<(), String> {
        let Some(mut request) = Encoder::verified(verified) else {
            self.tally.outside += 1;
            return Ok(());
        };
        let trace = Trace::of(verified);
        request.run(trace.as_ref()).ok_or("the run is too long to send")?;
        let expected = trace.as_ref().map_or("accepted".into(), |trace| trace.reply(&mut request));
        let reply = self.ask(request)?;
        if reply == "refused" {
            return Err("the verifier accepts what the model refuses".into());
        } else if reply != expected {
            return Err(format!("the reference machine gives `{expected}`, and the model `{reply}`"));
        }
        self.tally.accepted += 1;
        if let Some(trace) = trace {
            self.tally.ran += 1;
            self.tally.executed.extend(trace.instructions.iter().map(|instr| instr.mnemonic()));
        }
        Ok(())
    }

    fn compare_refused(&mut self, module: &Module, error: Diagnostic) -> Result<Verdict, String> {
        // The model has no limits, so it would do all the work that one has cut short.
        let request = Some(module).filter(|_| error.code.kind() != Kind::Limit).and_then(Encoder::refused);
        let Some(request) = request.and_then(|mut out| out.run(None).map(|()| out)) else {
            self.tally.outside += 1;
            return Ok(Verdict::Agreed);
        };
        if self.ask(request)? == "refused" {
            self.tally.refused += 1;
            return Ok(Verdict::Agreed);
        }
        *self.tally.stricter.entry(error.code.id()).or_default() += 1;
        Ok(Verdict::OnlyTheVerifierRefuses(error))
    }

    fn ask(&mut self, request: Encoder) -> Result<String, String> {
        let mut reply = String::new();
        let sent = self.requests.write_all((request.text + "\n").as_bytes());
        match sent.and_then(|()| self.replies.read_line(&mut reply)) {
            Ok(0) => Err("the model has stopped".into()),
            Ok(_) => Ok(reply.trim_end().into()),
            Err(error) => Err(format!("the model has stopped: {error}")),
        }
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // It may have stopped already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
