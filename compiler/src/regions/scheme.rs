//! Makes named functions polymorphic in regions and effects, in their own recursion too.
//!
//! A function has a fixed number of slots, so its scheme is one of finitely many. Regions that occur only in its
//! effects would make more; they are merged into its last two slots.

use std::collections::HashMap;

use seck_spec::Access;

use super::borrow::call_in;
use super::infer::{Frame, Inference};
use super::layout::Sort;
use super::store::{Atom, Id, Store};
use super::{Annotated, Signature};
use crate::ir::{Function, Var};
use crate::meter;

/// The effects of a body, of which those on variables born before `boundary` belong in `targets`.
pub struct Observation {
    pub atoms: Vec<Atom>,
    pub boundary: Id,
    pub targets: Vec<Id>,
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
    fn impose(&self, instance: &[Id], store: &mut Store) {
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
    fn answer_position(&self) -> usize {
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
    fn generalise(&mut self, store: &mut Store) {
        let (own, count) = (self.answer_position(), self.slots.len());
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

impl Inference<'_> {
    pub fn group(&mut self, group: &mut [Function]) {
        self.tail_calls.enter_group(group);
        for function in group.iter() {
            let params: Vec<Annotated> =
                function.params.iter().map(|&param| self.fresh(self.tables.ty(param))).collect();
            let answer = self.fresh(function.answer);
            let mut slots: Vec<Id> =
                params.iter().chain([&answer]).flat_map(|value| value.slots.iter().copied()).collect();
            slots.extend([(); 2].map(|()| self.regions.store.fresh(Sort::Region)));
            let signature = Signature { params, answer, slots, binders: vec![], scheme: Scheme::default() };
            self.regions.store.account.add(2 * size_of::<Signature>() + 64 * signature.slots.len());
            self.regions.signatures.insert(function.var, signature);
        }
        for function in group.iter_mut() {
            let Signature { params, answer, .. } = &self.regions.signatures[&function.var];
            let (params, answer) = (params.clone(), answer.clone());
            function.params.iter().zip(params).for_each(|(&param, value)| self.bind(param, value.slots));
            let boundary = self.regions.store.fresh(Sort::Region);
            self.frame = Frame { function: Some(function.var), place: None, boundary };
            self.body(&answer, &mut function.body, boundary + 1, true);
        }
        self.frame = Frame::default();
        self.solve(&group.iter().map(|function| function.var).collect::<Vec<_>>());
    }

    /// The slots of a call of `function` whose arguments have the slots `given`, and its answer.
    pub fn instantiate(&mut self, function: Var, given: Vec<Id>) -> (Vec<Id>, Annotated) {
        let (signature, store) = (&self.regions.signatures[&function], &mut self.regions.store);
        let mut instance = given;
        for &slot in &signature.slots[signature.answer_position()..] {
            instance.push(store.fresh(store.sort(slot)));
        }
        store.account.add(2 * size_of_val(&instance[..]));
        if signature.scheme.links.is_empty() {
            self.recursive_calls.push((function, instance.clone()));
        }
        signature.scheme.impose(&instance, store);
        let answer = Annotated {
            ty: signature.answer.ty,
            slots: instance[signature.answer_position()..instance.len() - 2].to_vec(),
        };
        (instance, answer)
    }

    /// Ends a top-level statement, which defines the functions `group`.
    pub fn solve(&mut self, group: &[Var]) {
        let (store, signatures) = (&mut self.regions.store, &mut self.regions.signatures);
        let mut calls: HashMap<Var, Vec<Vec<Id>>> = HashMap::new();
        self.recursive_calls
            .drain(..)
            .for_each(|(function, instance)| calls.entry(function).or_default().push(instance));
        let mut known = None;
        while known.replace(store.changes) != Some(store.changes) {
            for (place, effects) in &self.continuations {
                if store.birth(*place) < *place {
                    let made = store.access(*place, Access::PUT);
                    effects.iter().for_each(|&effect| store.include(effect, vec![made]));
                }
            }
            meter::charge(8 * self.observations.len());
            for Observation { atoms, boundary, targets } in &self.observations {
                let mut visible = store.expand(atoms, &|effect| store.birth(effect) >= *boundary);
                visible.retain(|atom| atom.variable().is_none_or(|id| store.birth(id) < *boundary));
                targets.iter().for_each(|&target| store.include(target, visible.clone()));
            }
            for function in group {
                let Some(signature) = signatures.get_mut(function) else { continue };
                signature.generalise(store);
                calls.get(function).into_iter().flatten().for_each(|instance| signature.scheme.impose(instance, store));
            }
            call_in(&mut self.loans, store, known == Some(store.changes));
        }
        self.loans.clear();
        self.observations.clear();
        self.continuations.clear();
    }
}
