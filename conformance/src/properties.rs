//! What must hold of every module, and the search for one of which it does not.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use seck_spec::{Code, Kind, Limits, Module, binary};
use seck_verifier::{Verified, verify, verify_all};
use seck_vm::Engine;

use crate::engine::{self, Mode};
use crate::reference::Machine;
use crate::{Coverage, End, Held, Options, Outcome, Stop, generate, shrink};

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

/// Engines do not count memory alike, so the limit on it is one that this much fuel hardly ever reaches.
pub(crate) fn surroundings() -> Options {
    let stdin = b"first\na second line, long enough to cost fuel\n\n3.25".to_vec();
    Options { fuel: Some(30_000), max_memory: 256 << 20, stdin, probing: true, ..Options::default() }
}

/// Checks every property of `module`. A panic anywhere is a fault.
///
/// # Errors
/// The first property that fails.
pub fn examine(module: &Module, coverage: &mut Coverage) -> Result<Fate, Fault> {
    if_verified(module, |verified| round_trip(module).and_then(|()| run(verified, coverage)))
}

/// Cuts each export at every amount of fuel, on both engines, in code that is `atomic` or not. It gives how many calls
/// failed on each.
///
/// # Errors
/// If one of them changed the instance's state, or the engines differ.
pub fn cut(verified: &Verified, atomic: bool) -> Result<u64, Fault> {
    const PROPERTY: &str = "an atomic call that fails changes nothing";
    let cut_on = |engine| {
        let again = verify(verified.module().clone(), verified.limits()).or_else(|error| fault(PROPERTY, error))?;
        let translation = seck_vm::Options { engine, atomic, ..seck_vm::Options::default() };
        let failures = engine::cut_everywhere(again, &surroundings(), translation);
        failures.or_else(|detail| fault(PROPERTY, format!("{detail}, on the engine `{engine}`")))
    };
    let interpreted = cut_on(Engine::Interpreter)?;
    let native = cut_on(Engine::Native)?;
    if interpreted != native {
        let first = interpreted.iter().zip(&native).find(|(one, other)| one != other);
        return fault(
            "the engines are cut alike",
            format!("{} and {} cuts; {first:?}", interpreted.len(), native.len()),
        );
    }
    Ok(native.len() as u64)
}

fn if_verified(module: &Module, check: impl FnOnce(&Verified) -> Result<Fate, Fault>) -> Result<Fate, Fault> {
    let checked = catch_unwind(AssertUnwindSafe(|| match verify(module.clone(), &Limits::default()) {
        Ok(verified) => check(&verified),
        Err(error) => match verify_all(module.clone(), &Limits::default()) {
            Err(errors) if errors.first() == Some(&error) => Ok(Fate::Refused(error.code)),
            all => fault("a list of all errors begins with the first", format!("{error}, but {:?}", all.err())),
        },
    }));
    checked.unwrap_or_else(|_| fault("nothing panics", "see above"))
}

/// Runs a module on the reference machine, and on both engines in each of their modes.
///
/// # Errors
/// If the reference machine sticks, or an engine differs from it or from the other.
pub fn run(verified: &Verified, coverage: &mut Coverage) -> Result<Fate, Fault> {
    let options = surroundings();
    let expected = Machine::new(verified, &options).map(|machine| machine.run(|machine| coverage.observe(machine)));
    if let Some(stuck) = expected.iter().flat_map(Outcome::ends).find(|end| matches!(end, End::Stuck(_))) {
        return fault("the reference machine never sticks", stuck);
    }
    let fate = match &expected {
        Ok(outcome) => outcome.end.trap().map_or(Fate::Finished, Fate::Trapped),
        Err(refusal) => Fate::Refused(refusal.code),
    };
    for mode in Mode::assorted(verified.module().code.len() as u64) {
        let run_in = |mode| engine::run(verify(verified.module().clone(), verified.limits())?, &options, mode);
        match (&expected, run_in(mode)) {
            (Ok(expected), Ok(interpreted)) => {
                agree(expected, &interpreted, mode)?;
                let native = run_in(mode.native()).or_else(|error| fault("compiling refuses no module", error))?;
                agree(expected, &native, mode.native())?;
                stop_alike(&interpreted, &native, mode)?;
            }
            (Err(expected), Err(found)) if expected.code == found.code => {}
            // Translating has limits of its own.
            (_, Err(found)) if found.code.kind() == Kind::Limit => {}
            (expected, found) => {
                let [expected, found] = [expected, &found].map(|either| either.as_ref().err().map(ToString::to_string));
                return fault("the engines refuse the same modules", format!("{expected:?}, but {found:?}"));
            }
        }
    }
    Ok(fate)
}

fn meets(outcome: &Outcome, code: Code) -> bool {
    outcome.ends().any(|end| end.trap() == Some(code))
}

/// Native code pauses and traps where the interpreter does, having used the same fuel, and in the same words.
fn stop_alike(interpreted: &Outcome, native: &Outcome, mode: Mode) -> Result<(), Fault> {
    // A long collection notices an interruption, and the engines need not collect at the same steps. So where one was
    // noticed like that, only the place of that one is not compared.
    let is_alike = |(one, other): (&Stop, &Stop)| {
        one == other || one.code == other.code && one.is_collecting != other.is_collecting
    };
    let stops = interpreted.stops.iter().zip(&native.stops);
    let are_alike = interpreted.stops.len() == native.stops.len() && stops.clone().all(is_alike);
    let is_same = are_alike && interpreted.ends().eq(native.ends());
    if is_same || meets(interpreted, Code::OutOfMemory) || meets(native, Code::OutOfMemory) {
        return Ok(());
    }
    let first = stops.clone().find(|&pair| !is_alike(pair));
    fault("the engines stop alike", format!("\ninterpreter: {interpreted}\nnative: {native}\n{first:?}\n{mode:?}"))
}

fn agree(expected: &Outcome, found: &Outcome, mode: Mode) -> Result<(), Fault> {
    // Only the code of a trap is specified.
    let alike = |(expected, found): (&End, &End)| {
        expected.trap() == found.trap() && expected.trap().is_some() || expected == found
    };
    let mut moments = expected.memory.iter().zip(&found.memory);
    let property = if meets(expected, Code::OutOfMemory) || meets(found, Code::OutOfMemory) {
        return Ok(());
    } else if expected.calls.len() != found.calls.len() || !expected.ends().zip(found.ends()).all(alike) {
        "the engines end alike"
    } else if (&expected.stdout, &expected.stderr) != (&found.stdout, &found.stderr) {
        "the engines write the same"
    } else if expected.fuel != found.fuel && !meets(expected, Code::OutOfFuel) {
        "the engines use the same fuel"
    } else if expected.memory.len() != found.memory.len() {
        "the engines call the host equally often"
    } else if mode.stress {
        // The reference machine has no collector, and no run is long enough to meet one in another mode.
        return Ok(());
    } else if let Some((expected, found)) = moments.find(|(expected, found)| !hold_the_same(expected, found)) {
        return fault("the engines free the same", format!("\nreference: {expected:?}\nengine: {found:?}\n{mode:?}"));
    } else {
        return Ok(());
    };
    fault(property, format!("\nreference: {expected}\nengine: {found}\n{mode:?}"))
}

/// Whether the engine's open regions can be those of the reference machine. Unless it is recording, the engine does not
/// open a region that nothing is put in, and counts the unused ends of pages.
fn hold_the_same(expected: &[Held], found: &[Held]) -> bool {
    let fits = |expected: &Held, found: &Held| {
        let is_known = expected.is_exact && (found.is_exact || expected.bytes == 0);
        if is_known { found.bytes == expected.bytes } else { found.bytes >= expected.bytes }
    };
    let may_skip = !found.iter().any(|region| region.is_exact);
    // Whether the reference machine's regions so far can be the first 0, 1, 2… of the engine's.
    let mut matched = vec![false; found.len() + 1];
    matched[0] = true;
    for region in expected {
        for count in (0..=found.len()).rev() {
            let is_next = count > 0 && matched[count - 1] && fits(region, &found[count - 1]);
            matched[count] = is_next || matched[count] && may_skip && region.bytes == 0;
        }
    }
    matched[found.len()]
}

/// The bytes of a module without its names and positions: equal for modules that mean the same.
pub fn meaning(module: &Module) -> Vec<u8> {
    binary::encode(&Module { debug: Default::default(), ..module.clone() })
}

/// Takes a module that verifies through bytes and through text.
///
/// # Errors
/// If it comes back changed.
pub fn round_trip(module: &Module) -> Result<(), Fault> {
    let (limits, bytes) = (Limits::default(), meaning(module));
    match binary::decode(&bytes, &limits) {
        Ok(again) if meaning(&again) == bytes => {}
        Ok(_) => return fault("decoding undoes encoding", "the module differs"),
        Err(error) => return fault("an encoding decodes", error),
    }
    let text = seck_assembler::disassemble(module, &limits).or_else(|error| fault("a module disassembles", error))?;
    match seck_assembler::assemble(&text, "", &limits) {
        Ok(again) if meaning(&again) == bytes => Ok(()),
        Ok(_) => fault("assembling undoes disassembling", "the module differs"),
        Err(errors) => fault("a disassembly assembles", &errors[0]),
    }
}

/// A fault, and a module that shows it.
pub struct Finding {
    pub seed: u64,
    pub fault: Fault,
    pub module: Module,
}

impl Finding {
    /// The same fault in a smaller module.
    pub fn shrunk(mut self) -> Finding {
        let running = |module: &Module| {
            if_verified(module, |verified| cut(verified, true).and_then(|_| run(verified, &mut Coverage::default())))
        };
        let shows_in_a_run = running(&self.module).is_err();
        self.module = shrink(&self.module, |smaller| {
            let again = if shows_in_a_run { running(smaller) } else { examine(smaller, &mut Coverage::default()) };
            again.err().filter(|again| again.property == self.fault.property).map(|again| self.fault = again).is_some()
        });
        self
    }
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
    /// How many atomic calls have failed, and left no trace.
    pub cuts: u64,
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
    /// The first fault.
    pub fn try_seed(&mut self, seed: u64) -> Result<(), Box<Finding>> {
        let module = generate::well_typed(seed);
        self.examine_well_typed(seed, &module)?;
        let mutants = if self.coverage.take_novelty() { 24 } else { 6 };
        let mutants = (0..mutants).map(|nth| generate::mutant(&module, seed.wrapping_mul(24).wrapping_add(nth)));
        for near_miss in mutants.chain([generate::careless(seed)]) {
            let fate = self.examine(seed, &near_miss)?;
            self.near_misses.count(fate);
        }
        Ok(())
    }

    /// Cuts the atomic calls of the [stateful](generate::stateful) module of `seed`.
    ///
    /// # Errors
    /// Its fault.
    pub fn try_cuts(&mut self, seed: u64) -> Result<(), Box<Finding>> {
        let module = generate::stateful(seed);
        let cuts =
            if_verified(&module, |verified| cut(verified, true).map(|cuts| self.cuts += cuts).map(|()| Fate::Finished));
        cuts.map(drop).map_err(|fault| Box::new(Finding { seed, fault, module }))
    }

    /// Examines the [crowded](generate::crowded) module of `seed`.
    ///
    /// # Errors
    /// Its fault.
    pub fn try_crowded(&mut self, seed: u64) -> Result<(), Box<Finding>> {
        self.examine_well_typed(seed, &generate::crowded(seed))
    }

    fn examine_well_typed(&mut self, seed: u64, module: &Module) -> Result<(), Box<Finding>> {
        let fate = self.examine(seed, module)?;
        if let (Fate::Refused(_), Err(error)) = (fate, verify(module.clone(), &Limits::default())) {
            let fault = Fault { property: "a well-typed module verifies", detail: error.to_string() };
            return Err(Box::new(Finding { seed, fault, module: module.clone() }));
        }
        self.well_typed.count(fate);
        Ok(())
    }

    fn examine(&mut self, seed: u64, module: &Module) -> Result<Fate, Box<Finding>> {
        examine(module, &mut self.coverage).map_err(|fault| Box::new(Finding { seed, fault, module: module.clone() }))
    }
}
