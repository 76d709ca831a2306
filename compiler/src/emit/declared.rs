//! What has been written to the module so far, so that nothing is written twice.

use hashbrown::{HashMap, HashSet};
use seck_spec::{EffectsId, Region, TypeId};

use crate::ir::{Ty, Types};
use crate::regions::store::{Atom, Id};

/// What a slot is in the bytecode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Region(Region),
    Effects(EffectsId),
}

#[derive(Default)]
pub struct Declared {
    pub types: HashMap<(Ty, Vec<Slot>), TypeId>,
    pub effects: HashMap<Id, EffectsId>,
    pub flattened: HashMap<Id, Vec<Atom>>,
    pub data: HashMap<Ty, u32>,
    /// Data types whose fields are still to be written.
    pub unfilled: Vec<Ty>,
    pub exceptions: HashMap<u32, u32>,
    pub unfilled_exceptions: Vec<u32>,
    pub imports: HashMap<u32, u32>,
    pub data_names: HashSet<String>,
    pub resource_names: HashSet<String>,
    pub exception_names: HashSet<String>,
    /// The names that are kept for exceptions that are not declared yet.
    pub reserved_names: HashMap<u32, String>,
}

impl Declared {
    pub fn new(types: &Types) -> Declared {
        let resources = types.data.iter().filter(|data| data.is_resource);
        Declared { resource_names: resources.map(|data| data.name.to_string()).collect(), ..Declared::default() }
    }
}
