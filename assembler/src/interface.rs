//! What a file offers to those that `use` it.

use hashbrown::HashMap;
use seck_spec::{Constructor, Module, TypeId};
use seck_verifier::Findings;

pub struct Interface {
    pub module: Module,
    pub exports: HashMap<String, TypeId>,
    /// An error in the main code may hide some.
    pub has_all_exports: bool,
    pub data: HashMap<String, u32>,
    pub exceptions: HashMap<String, u32>,
    /// A name that several types share has `None`.
    pub constructors: HashMap<String, Option<Constructor>>,
}

/// How many of a module's types and exceptions, from the first, are its own and not copies from other files.
#[derive(Clone, Copy)]
pub struct Own {
    pub data: usize,
    pub exceptions: usize,
}

impl Own {
    pub fn all_of(module: &Module) -> Own {
        Own { data: module.data.len(), exceptions: module.exceptions.len() }
    }
}

impl Interface {
    pub fn new(findings: Findings, own: Own) -> Interface {
        let module = findings.module;
        let data = (0..).zip(module.data.iter().take(own.data));
        let exceptions = (0..).zip(module.exceptions.iter().take(own.exceptions));
        let mut constructors = HashMap::new();
        for (data, declared) in data.clone() {
            for (variant, declared) in (0..).zip(&declared.variants) {
                let entry = constructors.entry(declared.name.clone());
                entry.and_modify(|shared| *shared = None).or_insert(Some(Constructor { data, variant }));
            }
        }
        Interface {
            exports: findings.exports.into_iter().map(|export| (export.name, export.ty)).collect(),
            has_all_exports: findings.is_complete,
            data: data.map(|(index, data)| (data.name.clone(), index)).collect(),
            exceptions: exceptions.map(|(index, exception)| (exception.name.clone(), index)).collect(),
            constructors,
            module,
        }
    }
}
