//! What must hold of every module, and the search for one of which it does not.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use seck_spec::{Code, Limits, Module, binary};
use seck_verifier::{Verified, verify};

use crate::reference::Machine;
use crate::{Coverage, End, Options, generate, shrink};

/// A property that failed.
#[derive(Clone, Debug)]
pub struct Fault {
    pub property: &'static str,
    pub detail: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it is not so that {}: {}", self.property, self.detail)
    }
}

pub(crate) fn fault<T>(property: &'static str, detail: impl fmt::Display) -> Result<T, Fault> {
    Err(Fault { property, detail: detail.to_string() })
}

/// What became of a module of which everything holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Refused(Code),
    Trapped(Code),
    Finished,
}

/// The memory limit is far above what this much fuel can use.
fn surroundings() -> Options {
    let stdin = b"first\na second line, long enough to cost fuel\n\n3.25".to_vec();
    Options { fuel: Some(30_000), max_memory: 256 << 20, stdin, ..Options::default() }
}

/// Checks every property of `module`. A panic anywhere is a fault.
///
/// # Errors
/// The first property that fails.
pub fn examine(module: &Module, coverage: &mut Coverage) -> Result<Fate, Fault> {
    let examined = catch_unwind(AssertUnwindSafe(|| match verify(module.clone(), &Limits::default()) {
        Ok(verified) => round_trip(module).and_then(|()| run(&verified, coverage)),
        Err(error) => Ok(Fate::Refused(error.code)),
    }));
    examined.unwrap_or_else(|_| fault("nothing panics", "see above"))
}

/// Runs a module on the reference machine and on the engine in each of its modes.
///
/// # Errors
/// If the reference machine sticks, or the engine differs from it.
pub fn run(verified: &Verified, coverage: &mut Coverage) -> Result<Fate, Fault> {
    let options = surroundings();
    let expected = Machine::new(verified, &options).map(|machine| machine.run(|machine| coverage.observe(machine)));
    let fate = match expected.as_ref().map(|outcome| &outcome.end) {
        Ok(End::Stuck(why)) => return fault("the reference machine never sticks", why),
        Ok(End::Trap(trap)) => Fate::Trapped(trap.code),
        Ok(End::Done(_) | End::Exit(_)) => Fate::Finished,
        Err(refusal) => Fate::Refused(refusal.code),
    };
    Ok(fate)
}

fn round_trip(module: &Module) -> Result<(), Fault> {
    let limits = Limits::default();
    let meaning = |module: Module| binary::encode(&Module { debug: Default::default(), ..module });
    let bytes = meaning(module.clone());
    match binary::decode(&bytes, &limits).map(meaning) {
        Ok(again) if again == bytes => {}
        other => {
            return fault("decoding undoes encoding", other.map_or_else(|e| e.to_string(), |_| "it differs".into()));
        }
    }
    let text =
        seck_assembler::disassemble(module, &limits).or_else(|error| fault("a module can be disassembled", error))?;
    match seck_assembler::assemble(&text, "", &limits).map(meaning) {
        Ok(again) if again == bytes => Ok(()),
        Ok(_) => fault("assembling undoes disassembling", "the module differs"),
        Err(errors) => fault("a disassembly assembles", &errors[0]),
    }
}

/// A fault, with the smallest module found that shows it.
pub struct Finding {
    pub seed: u64,
    pub fault: Fault,
    pub module: Module,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text =
            seck_assembler::disassemble(&self.module, &Limits::default()).unwrap_or_else(|error| error.to_string());
        write!(f, "// seed {}: {}\n{text}", self.seed, self.fault.to_string().replace('\n', "\n// "))
    }
}

/// Generates modules seed by seed, and counts what becomes of them.
#[derive(Default)]
pub struct Search {
    pub coverage: Coverage,
    pub well_typed: Tally,
    pub near_misses: Tally,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub refused: u64,
    pub trapped: u64,
    pub finished: u64,
}

impl Tally {
    pub fn total(self) -> u64 {
        self.refused + self.trapped + self.finished
    }

    fn count(&mut self, fate: Fate) {
        *match fate {
            Fate::Refused(_) => &mut self.refused,
            Fate::Trapped(_) => &mut self.trapped,
            Fate::Finished => &mut self.finished,
        } += 1;
    }
}

impl Search {
    /// Examines the well-typed and the careless module of `seed`, and mutants of the first: more of them if it reached
    /// a pair that has seldom run.
    ///
    /// # Errors
    /// The first fault, shrunk.
    pub fn try_seed(&mut self, seed: u64) -> Result<(), Box<Finding>> {
        let module = generate::well_typed(seed);
        let fate = self.examine(seed, &module)?;
        if let (Fate::Refused(_), Err(error)) = (fate, verify(module.clone(), &Limits::default())) {
            let fault = Fault { property: "a well-typed module verifies", detail: error.to_string() };
            return Err(Box::new(Finding { seed, fault, module }));
        }
        self.well_typed.count(fate);
        let mutants = if self.coverage.take_novelty() { 24 } else { 6 };
        let mutants = (0..mutants).map(|nth| generate::mutant(&module, seed.wrapping_mul(24).wrapping_add(nth)));
        for near_miss in mutants.chain([generate::careless(seed)]) {
            let fate = self.examine(seed, &near_miss)?;
            self.near_misses.count(fate);
        }
        Ok(())
    }

    fn examine(&mut self, seed: u64, module: &Module) -> Result<Fate, Box<Finding>> {
        examine(module, &mut self.coverage).map_err(|mut fault| {
            let module = shrink(module, |smaller| match examine(smaller, &mut Coverage::default()) {
                Err(again) if again.property == fault.property => {
                    fault = again;
                    true
                }
                _ => false,
            });
            Box::new(Finding { seed, fault, module })
        })
    }
}
