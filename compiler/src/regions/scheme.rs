//! Makes named functions polymorphic in regions and effects, in their own recursion too.

use hashbrown::HashMap;
use seck_spec::Access;

use super::borrow::call_in;
use super::effects::Observation;
use super::infer::{Frame, Inference};
use super::layout::Sort;
use super::signature::{Annotated, Scheme, Signature};
use super::store::Id;
use crate::ir::{Function, Var};
use crate::meter;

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
            let params = params.clone();
            let answer = answer.clone();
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
        let signature = &self.regions.signatures[&function];
        let store = &mut self.regions.store;
        let mut instance = given;
        for &slot in &signature.slots[signature.answer_position()..] {
            instance.push(store.fresh(store.sort(slot)));
        }
        store.account.add(2 * size_of_val(&instance[..]));
        if !signature.scheme.is_known() {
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
        let store = &mut self.regions.store;
        let signatures = &mut self.regions.signatures;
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
                let signature = signatures.get_mut(function).expect("each member has a signature");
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
