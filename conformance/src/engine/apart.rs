//! Modules that run one after another, each in an instance of its own, with a host that passes calls between them.

use std::sync::Arc;

use seck_spec::Diagnostic;
use seck_verifier::Verified;
use seck_vm::{Config, Machine, Program};

use super::host::{Peer, TestHost};
use super::{Run, first};
use crate::standard::World;
use crate::{End, Options};

/// What can be seen of several main codes.
#[derive(Debug, PartialEq)]
pub struct Together {
    /// The first that does not finish, or else all their final stacks, with the last one's on top.
    pub end: End,
    pub stdout: Vec<u8>,
}

/// Runs each main code in turn. An import is met by an export of the module just before, or else by the host. Also
/// gives the number of calls that were passed on.
///
/// # Errors
/// If a module cannot be translated, or has an import that nothing meets.
pub fn run_in_turn(modules: Vec<Verified>, options: &Options) -> Result<(Together, usize), Diagnostic> {
    let mut world = World::new(options);
    let mut peer = None;
    let mut values = Vec::new();
    let mut passed_on = 0;
    for verified in modules {
        let program = Arc::new(Program::new(verified, seck_vm::Options::default())?);
        let mut host = TestHost::link_beside(&program, options, false, peer)?;
        host.world = world;
        let mut config = Config::default();
        config.memory = options.max_memory;
        config.fuel = options.fuel.unwrap_or(u64::MAX);
        let machine = Machine::new(program, config).map_err(first)?;
        let mut run = Run { machine, host, slice: 1, withheld: 0, stress: false, stops: Vec::new() };
        let end = run.main_code();
        passed_on += run.host.peer.map_or(0, |peer| peer.calls);
        world = run.host.world;
        let End::Done(own) = end else { return Ok((Together { end, stdout: world.stdout }, passed_on)) };
        values.splice(..0, own);
        peer = Some(Peer { machine: run.machine, services: run.host.services, calls: 0 });
    }
    Ok((Together { end: End::Done(values), stdout: world.stdout }, passed_on))
}
