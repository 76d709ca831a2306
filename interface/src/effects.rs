//! What an export or the main code may do, in the words of an interface.

use std::collections::BTreeSet;

use seck_spec::{Access, Effect, EffectsId, Module, Region, Type, TypeId};
use seck_verifier::Verified;

use crate::sharing::Sharing;

/// Making, reading and changing mutable values that outlive the call.
pub const STATE: &str = "state";
/// Only reading them.
pub const READ_ONLY: &str = "read-only";

/// These mean that the code has failed, as a trap does, so nothing needs leave to raise them. The compiler cannot
/// tell that a library function, such as `Array.map`, will not.
const FAILURES: [&str; 6] =
    ["Failure", "Invalid_argument", "Match_failure", "Assert_failure", "Division_by_zero", "Lazy_Undefined"];

/// The leave that an effect needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Need<'a> {
    Capability(&'a str),
    ReadOnly,
    State,
    Raise(&'a str),
}

impl<'a> Need<'a> {
    /// `effect` is a single one. What a function does to the regions that its caller lends it needs no leave.
    pub fn of(module: &'a Module, effect: Effect) -> Option<Need<'a>> {
        match effect {
            Effect::Capability(index) => Some(Need::Capability(&module.capabilities[index as usize])),
            Effect::Raise(index) => {
                let name = module.exceptions[index as usize].name.as_str();
                (!FAILURES.contains(&name)).then_some(Need::Raise(name))
            }
            Effect::Region(Region::Var(_), _) | Effect::Var(_) => None,
            Effect::Region(_, access) if access.intersects(Access::INIT | Access::WRITE) => Some(Need::State),
            Effect::Region(_, access) => access.contains(Access::READ).then_some(Need::ReadOnly),
        }
    }

    /// As it is written in its attribute.
    pub fn spelling(self) -> String {
        match self {
            Need::Capability(name) => format!("\"{name}\""),
            Need::ReadOnly => format!("\"{READ_ONLY}\""),
            Need::State => format!("\"{STATE}\""),
            Need::Raise(name) => name.into(),
        }
    }
}

#[derive(Default)]
pub struct Allowed {
    effects: BTreeSet<String>,
    raises: BTreeSet<String>,
}

impl Allowed {
    pub fn new<'a>(effects: impl Iterator<Item = &'a str>, raises: Vec<String>) -> Allowed {
        Allowed { effects: effects.map(String::from).collect(), raises: raises.into_iter().collect() }
    }

    pub fn extend(&mut self, more: Allowed) {
        self.effects.extend(more.effects);
        self.raises.extend(more.raises);
    }

    pub fn allow_state(&mut self) {
        self.effects.insert(STATE.into());
    }

    pub fn allows(&self, need: Need) -> bool {
        match need {
            Need::Capability(name) => name != STATE && self.effects.contains(name),
            Need::ReadOnly => self.effects.contains(READ_ONLY) || self.effects.contains(STATE),
            Need::State => self.effects.contains(STATE),
            Need::Raise(name) => self.raises.contains(name),
        }
    }
}

/// Each single effect in a set.
pub fn each(module: &Module, effects: EffectsId) -> impl Iterator<Item = Effect> {
    module.types[effects].iter().copied().flat_map(Effect::split)
}

/// The effects of a call of a value of type `ty`, if it is a function.
pub fn of_call(module: &Module, ty: TypeId) -> EffectsId {
    let types = &module.types;
    let body = if let Type::Forall(_, _, body) = types[ty] { body } else { ty };
    types.function(body).map_or(EffectsId::NONE, |function| types[function.answer].effects)
}

/// The least that a `val` must allow an export of type `ty`, such as ` [@@effects "kv"] [@@raises Missing]`. Each
/// attribute has a space before it.
pub fn attributes_of_export(verified: &Verified, ty: TypeId) -> String {
    let module = verified.module();
    let mut needs: BTreeSet<Need> = each(module, of_call(module, ty)).filter_map(|it| Need::of(module, it)).collect();
    if needs.contains(&Need::State) {
        needs.remove(&Need::ReadOnly);
    } else if Sharing::new(verified).shows_state(ty) != Ok(false) {
        needs.insert(Need::ReadOnly);
    }
    let (raises, effects): (Vec<Need>, Vec<Need>) = needs.into_iter().partition(|need| matches!(need, Need::Raise(_)));
    let attribute = |(name, listed): (&str, Vec<Need>)| {
        format!(" [@@{name} {}]", listed.into_iter().map(Need::spelling).collect::<Vec<_>>().join(", "))
    };
    [("effects", effects), ("raises", raises)].into_iter().filter(|(_, it)| !it.is_empty()).map(attribute).collect()
}
