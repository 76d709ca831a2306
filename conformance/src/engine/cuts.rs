//! Cuts each export of a module at every amount of fuel, and checks that an atomic call leaves no trace.

use std::sync::Arc;

use seck_spec::Code;
use seck_verifier::Verified;
use seck_vm::{Budget, Collector, Config, Machine, Program, Value};

use super::host::{TestHost, value};
use super::stop_of;
use crate::standard::World;
use crate::{Options, Stop, probes};

/// Every budget up to this is tried. Each one after it is larger by a part of itself.
const EVERY_BUDGET: u64 = 512;

/// Runs the main code, and then calls each export with more and more fuel until it ends. The collector is under stress,
/// and freed memory is overwritten. It gives the end of each call that failed.
///
/// # Errors
/// If a call that failed has changed a word that could be reached before it.
pub fn cut_everywhere(
    verified: Verified,
    options: &Options,
    translation: seck_vm::Options,
) -> Result<Vec<Stop>, String> {
    let Ok(program) = Program::new(verified, translation).map(Arc::new) else { return Ok(Vec::new()) };
    let Ok(mut host) = TestHost::link(&program, options, false) else { return Ok(Vec::new()) };
    let mut config = Config::default();
    config.fuel = options.fuel.unwrap_or(u64::MAX);
    config.memory = options.max_memory;
    config.collector = Collector::Stress;
    let most_fuel = config.fuel;
    let Ok(mut machine) = Machine::new(program.clone(), config) else { return Ok(Vec::new()) };
    if machine.start(&mut host).is_err() {
        return Ok(Vec::new());
    }
    let mut failures = Vec::new();
    for export in program.verified().exports() {
        let Some(call) = probes::call_of(&program.verified().module().types, export.ty, 0) else { continue };
        let arguments: Vec<Value> = call.arguments.into_iter().map(value).collect();
        let function = machine.export_handle(&export.name).map_err(|error| error.to_string())?;
        let before = machine.reachable_state();
        let budgets = std::iter::successors(Some(0), |&fuel| Some(fuel + 1 + fuel / EVERY_BUDGET * (fuel / 8)));
        for fuel in budgets.take_while(|&fuel| fuel <= most_fuel) {
            host.world = World::new(options);
            let budget = Budget::new().fuel(fuel);
            let Err(error) = machine.call_handle::<Value>(&mut host, &function, &arguments[..], Some(&budget)) else {
                break;
            };
            failures.push(stop_of(&error, &machine));
            // More may seem to be reachable now: a dangling pointer can come to lead to something.
            let after = machine.reachable_state();
            if let Some((address, word)) = before.iter().find(|word| after.binary_search(word).is_err()) {
                let name = &export.name;
                return Err(format!("`{name}` with {fuel} fuel ({}) lost {word:#x} at {address:#x}", error.message()));
            }
            if error.code() != Code::OutOfFuel {
                break;
            }
        }
    }
    Ok(failures)
}
