//! What the translator hands to the native tier, and gets back for showing.
#![cfg_attr(not(has_native), allow(dead_code))]

use seck_spec::Module;

use super::constants::Constants;
use super::register_code::Body;
use super::terms::BodyId;
use crate::exec::{Cell, Handler, Site};
use crate::frame::Slot;

/// Where the interpreter begins a line of register code, and what it expects there.
#[derive(Clone, Copy)]
pub struct Start {
    pub cell: usize,
    /// Whether the cell before that one is a check for an interruption, which the emitter has added to a long run.
    pub follows_check: bool,
    /// The slots that the accumulators are copies of.
    pub acc: Option<Slot>,
    pub facc: Option<Slot>,
    /// The number that `liveness` knows the line by.
    pub analysed: usize,
}

/// The cells of a whole module, which will not move again.
pub struct Linked<'a> {
    pub module: &'a Module,
    pub constants: &'a mut Constants,
    pub cells: &'a mut Vec<Cell>,
    pub sites: &'a [Site],
    /// The handler that runs each cell alone.
    pub unfused: &'a [Handler],
    /// The header cell of each body, and of each import.
    pub headers: &'a [usize],
    pub import_headers: &'a [usize],
}

/// A line of the listing of a body's machine code.
pub enum MachineLine {
    /// What follows is for this line of register code.
    Line(usize),
    /// What follows is seldom run.
    RarePaths,
    Text(String),
}

pub type Show<'a> = &'a mut dyn FnMut(BodyId, &Body, Vec<MachineLine>);
