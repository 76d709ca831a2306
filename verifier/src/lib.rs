//! Proves the types, stack and effects of an etySECK module, in one pass, by the rules of `spec/typing.md`.
//!
//! ```
//! use seck_spec::{Instr, Limits, Module, Prim, TypeId};
//!
//! let code = vec![Instr::Int(1), Instr::Int(2), Instr::Prim(Prim::Lt)];
//! let verified = seck_verifier::verify(Module { code, ..Module::default() }, &Limits::default())?;
//! assert_eq!(verified.stack(), [TypeId::BOOL]);
//! # Ok::<(), seck_spec::Diagnostic>(())
//! ```

mod annotate;
mod boundary;
mod checker;
mod declarations;
mod describe;
mod entries;
mod latent;
mod mentions;
mod policy;
mod rules;
mod scopes;
mod skim;
mod summary;
mod survey;

use hashbrown::HashMap;
use seck_spec::{Args, Counts, Diagnostic, EffectsId, Limits, Meter, Module, Result, Structure, Type, TypeId};

pub use annotate::{Annotation, annotate, annotate_all};
pub use policy::Policy;
pub use scopes::{Binder, Scopes, TypesAt};
pub use summary::Summary;
pub use survey::{Findings, Slot, Survey};

use checker::Checker;

/// A module that has passed every rule. Only [`verify`] and [`verify_all`] make one.
pub struct Verified {
    module: Module,
    limits: Limits,
    structure: Structure,
    tail_calls: Vec<bool>,
    operands: Vec<(u32, TypeId)>,
    removed: HashMap<u32, usize>,
    stack: Vec<TypeId>,
    effects: EffectsId,
    exports: Vec<Export>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    pub name: String,
    pub ty: TypeId,
    /// The `export` instruction.
    pub pc: u32,
    /// The instruction that made or named the value.
    definition: u32,
}

/// Errors carry source positions where the module has them.
pub fn verify(module: Module, limits: &Limits) -> Result<Verified> {
    let mut checker = Checker::new(module, limits)?;
    match checker.run(|_| {}) {
        Ok(()) => Ok(checker.into_verified()),
        Err(error) => Err(error.located(&checker.module.debug)),
    }
}

/// As [`verify`], but a refusal has the first error of each function, and of the main code. It begins with the one
/// that `verify` gives.
pub fn verify_all(module: Module, limits: &Limits) -> std::result::Result<Verified, Vec<Diagnostic>> {
    let mut checker = Checker::new(module, limits).map_err(|error| vec![error])?;
    let Err(error) = checker.run(|_| {}) else { return Ok(checker.into_verified()) };
    if checker.pc as usize == checker.module.code.len() {
        return Err(vec![error.located(&checker.module.debug)]);
    }
    let mut survey = Survey::resume(checker);
    survey.recover(error);
    Err(survey.finish().errors)
}

impl Verified {
    /// The module, with the types that verifying it derived added to its table.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The limits that it was verified under.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The types that the main code leaves on the stack, deepest first.
    pub fn stack(&self) -> &[TypeId] {
        &self.stack
    }

    /// The effects of the main code.
    pub fn effects(&self) -> EffectsId {
        self.effects
    }

    /// In the order of their instructions.
    pub fn exports(&self) -> &[Export] {
        &self.exports
    }

    /// Whether the `app` or `reset0` at `pc` is a tail call.
    pub fn is_tail_call(&self, pc: u32) -> bool {
        self.tail_calls[pc as usize]
    }

    /// The type of the operand of the `tapp` or `unpack` at `pc`.
    pub fn operand(&self, pc: u32) -> Option<TypeId> {
        let found = self.operands.binary_search_by_key(&pc, |(at, _)| *at).ok()?;
        Some(self.operands[found].1)
    }

    /// How many entries the function at `pc` removes from under its parameters, at the most.
    pub fn removed(&self, pc: u32) -> usize {
        self.removed.get(&pc).copied().unwrap_or(0)
    }

    /// The types of the fields of each variant, if `ty` is a declared type. This only adds to the table.
    pub fn variants(&mut self, ty: TypeId, meter: &mut Meter) -> Result<Vec<Vec<TypeId>>> {
        let Module { types, data, .. } = &mut self.module;
        let Type::Data(place, index, args) = types[ty] else { return Ok(Vec::new()) };
        self.limits.check_node(types, ty.into())?;
        data[index as usize].variants.iter().map(|variant| variant.field_types(types, place, args, meter)).collect()
    }

    /// The body of a `forall`, with the variables from the levels `from` upwards put for its binders and then
    /// changed by `adjust`. Any other type stays as it is. This only adds to the table.
    pub fn open(&mut self, ty: TypeId, from: Counts, adjust: fn(&mut Args), meter: &mut Meter) -> Result<TypeId> {
        let types = &mut self.module.types;
        let Type::Forall(_, binders, body) = types[ty] else { return Ok(ty) };
        self.limits.check_node(types, ty.into())?;
        meter.charge(binders.total())?;
        let mut args = types.variables(from, binders);
        adjust(&mut args);
        types.open(body, &args, meter)
    }
}
