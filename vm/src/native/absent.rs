//! Stands in for the native tier where there is none, so that everything is interpreted.

use std::ops::Range;

use seck_verifier::Verified;

use crate::exec::Cell;
use crate::memory::Word;
use crate::translate::liveness::Liveness;
use crate::translate::register_code::Body;
use crate::translate::terms::BodyId;
use crate::translate::{Linked, Options, Show, Start};

pub struct Native {
    pub compiled: Vec<(BodyId, Range<Word>)>,
}

pub struct Plan;

impl Plan {
    pub fn new(_: &Verified, _: Options) -> Plan {
        Plan
    }

    pub fn offer(&mut self, _: BodyId, _: &mut Body, _: &Liveness, _: &[Start]) {}

    pub fn prepare(&mut self, _: &mut Vec<Cell>) {}

    pub fn compile(self, _: Linked<'_>, _: Option<Show<'_>>) -> Option<Native> {
        None
    }
}
