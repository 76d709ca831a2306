//! The types of named functions, which are polymorphic in regions and effects.
//!
//! A function has a fixed number of slots, so its scheme is one of finitely many. Regions that occur only in its
//! effects would make more; they are merged into its last two slots.

use hashbrown::HashMap;
use seck_spec::Access;

use super::layout::Sort;
use super::store::{Atom, Id, Store};
use crate::ir::Ty;
use crate::meter;

/// A type and its slots.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotated {
    pub ty: Ty,
    pub slots: Vec<Id>,
}

impl Annotated {
    /// The region of the value itself, unless it is not boxed.
    pub fn place(&self) -> &[Id] {
        &self.slots[..self.slots.len().min(1)]
    }
}

/// The type of a named function.
pub struct Signature {
    pub params: Vec<Annotated>,
    pub answer: Annotated,
    /// Those of the parameters and the answer, then two regions: one for what its closures hold, one for its scratch.
    pub slots: Vec<Id>,
    /// The positions in `slots` of the variables that it is polymorphic in.
    pub binders: Vec<usize>,
    pub scheme: Scheme,
}

#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// The slot is a variable of the whole program.
    Global(Id),
    /// It is the same as this slot, which may be itself.
    Slot(usize),
}

/// An atom, and the slot that it is about if it is about one.
type Located = (Atom, Option<usize>);

#[derive(Default)]
pub struct Scheme {
    links: Vec<Link>,
    /// The contents of each effect slot.
    effects: Vec<(usize, Vec<Located>)>,
}

impl Scheme {
    /// False until its function has been generalised once.
    pub fn is_known(&self) -> bool {
        !self.links.is_empty()
    }

    pub fn impose(&self, instance: &[Id], store: &mut Store) {
        for (&slot, link) in instance.iter().zip(&self.links) {
            store.unify(
                slot,
                match *link {
                    Link::Global(id) => id,
                    Link::Slot(at) => instance[at],
                },
            );
        }
        for (effect, atoms) in &self.effects {
            let atoms = atoms.iter().map(|&(atom, position)| match (atom, position) {
                (Atom::Region(_, access), Some(at)) => store.access(instance[at], access),
                (_, Some(at)) => Atom::Effect(instance[at]),
                (_, None) => atom,
            });
            let atoms = atoms.collect();
            store.include(instance[*effect], atoms);
        }
    }
}

impl Signature {
    /// Where the answer's slots begin. The first is the function's own effect.
    pub fn answer_position(&self) -> usize {
        self.slots.len() - 2 - self.answer.slots.len()
    }

    /// The slots that the function's own effect puts something in.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        let own = self.scheme.effects.iter().filter(|(effect, _)| *effect == self.answer_position());
        meter::charge(own.clone().map(|(_, atoms)| atoms.len() / 4).sum());
        own.flat_map(|(_, atoms)| atoms).filter_map(|(atom, position)| {
            position
                .filter(|_| matches!(atom, Atom::Region(_, access) if access.intersects(Access::PUT | Access::INIT)))
        })
    }

    /// The first position of each slot that is not global.
    fn positions(&self, store: &Store) -> HashMap<Id, usize> {
        meter::charge(8 + 2 * self.slots.len());
        let own = self.slots.iter().enumerate().filter(|(_, slot)| store.birth(**slot) > 0);
        own.rev().map(|(at, &slot)| (store.find(slot), at)).collect()
    }

    /// Brings the scheme up to what is now known.
    pub fn generalise(&mut self, store: &mut Store) {
        let own = self.answer_position();
        let count = self.slots.len();
        let effects: Vec<usize> =
            (0..count).filter(|&at| at != own && store.sort(self.slots[at]) == Sort::Effect).chain([own]).collect();
        let contents = |store: &Store, positions: &HashMap<Id, usize>, at: usize| {
            store.contents(self.slots[at], &|id| store.birth(id) > 0 && !positions.contains_key(&id))
        };
        let mut positions = self.positions(store);
        for &effect in &effects {
            let before = store.changes;
            for region in contents(store, &positions, effect).into_iter().filter_map(Atom::variable) {
                if store.birth(region) > 0 && !positions.contains_key(&region) {
                    store.unify(region, self.slots[if effect == own { count - 1 } else { count - 2 }]);
                }
            }
            if store.changes != before {
                positions = self.positions(store);
            }
        }
        let link = |&slot: &Id| positions.get(&store.find(slot)).map_or(Link::Global(slot), |&at| Link::Slot(at));
        let links: Vec<Link> = self.slots.iter().map(link).collect();
        let locate = |atom: Atom| (atom, atom.variable().and_then(|id| positions.get(&id).copied()));
        let effects = effects.into_iter().filter(|&at| links[at] == Link::Slot(at));
        let effects =
            effects.map(|at| (at, contents(store, &positions, at).into_iter().map(locate).collect())).collect();
        let is_needed = |at: usize| at != own && (at < count - 2 || !store.used(self.slots[at]).is_empty());
        self.binders = (0..count).filter(|&at| links[at] == Link::Slot(at) && is_needed(at)).collect();
        let size = |scheme: &Scheme| scheme.effects.iter().map(|(_, atoms)| size_of_val(&atoms[..])).sum::<usize>();
        let scheme = Scheme { links, effects };
        store.account.add(size(&scheme).saturating_sub(size(&self.scheme)));
        self.scheme = scheme;
    }
}
