//! Linked modules must behave as they do apart.

use seck_assembler::Wiring;
use seck_spec::{Code, Limits, Module};
use seck_verifier::verify;

use crate::engine::{Together, run_in_turn};
use crate::properties::{Fault, fault, round_trip, surroundings};
use crate::{End, generate};

/// What has come of one seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The runs agree, and a call went from one module to another.
    Alike { has_private_regions: bool },
    /// There was no such call, or a run met a limit.
    Idle,
    /// The linker found no type for a function that uses private state, as `spec/text.md` allows.
    Refused,
}

/// Links the modules of `seed`, and compares a run of the result with a run of them apart.
///
/// # Errors
/// If they do not link, or the runs differ.
pub fn examine(seed: u64) -> Result<Verdict, Fault> {
    let limits = Limits::default();
    let Some(modules) = generate::to_be_linked(seed) else { return Ok(Verdict::Idle) };
    let verified = |module: &Module, property| verify(module.clone(), &limits).or_else(|error| fault(property, error));
    let apart =
        modules.iter().map(|module| verified(module, "a well-typed module verifies")).collect::<Result<_, _>>()?;
    let has_private_regions = modules[1].regions.iter().any(|region| region.private);

    // The linker must find the order for itself.
    let inputs = [0, 2, 1].map(|nth| (format!("module {nth}"), modules[nth].clone()));
    let linked = match seck_assembler::link(inputs.into(), &Wiring::default(), &limits) {
        Ok(linked) => verified(&linked.module, "a linked module verifies").map(|verified| (linked.module, verified)),
        Err(errors) if errors[0].code == Code::Unreachable => return Ok(Verdict::Idle),
        Err(errors) => fault("well-typed modules link", &errors[0]),
    };
    let (module, linked) = match linked {
        Err(_) if has_private_regions => return Ok(Verdict::Refused),
        linked => linked?,
    };
    round_trip(&module)?;

    let run =
        |modules| run_in_turn(modules, &surroundings()).or_else(|error| fault("the host meets the imports", error));
    let (expected, calls) = run(apart)?;
    let (found, _) = run(vec![linked])?;
    let meets_limit = |run: &Together| matches!(run.end.trap(), Some(Code::OutOfFuel | Code::OutOfMemory));
    if meets_limit(&expected) || meets_limit(&found) {
        return Ok(Verdict::Idle);
    }
    // Only the code of a trap is specified.
    let end_alike =
        matches!(expected.end, End::Trap(_)) && expected.end.trap() == found.end.trap() || expected.end == found.end;
    if !end_alike || expected.stdout != found.stdout {
        return fault("linked modules behave as they do apart", format!("\napart: {expected:?}\nlinked: {found:?}"));
    }
    Ok(if calls > 0 { Verdict::Alike { has_private_regions } } else { Verdict::Idle })
}
