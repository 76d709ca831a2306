//! The types of a definition apart from its uses, with their control annotations.
//!
//! ```text
//! let yield x = shift0 (fun k -> x :: k ())        'a -> unit ['a list] 'a list
//! let run f = reset0 (fun () -> f (); [])          (unit -> 'a ['b list] 'c) -> 'c
//! let twice f = f (); f ()                         (unit -> 'a) -> 'a
//!                                               or (unit -> 'a ['b] 'b) -> 'a ['b] 'b
//! ```
//!
//! A principal type has constraints, and those have many solutions. The first shown is the least, except that a
//! parameter captures if the definition delimits that. In the second, so do the parameters whose captures it passes on.

use super::constraints::Constraint;
use super::solver::solve;
use crate::meter;
use crate::typing::scheme::Scheme;
use crate::typing::types::{Head, Instance, TypeId, Types};

/// How many annotations of one type are looked at.
const MAX_ANNOTATIONS: usize = 16;

/// One or two instances of `ty`, which `scheme` generalises. If nothing meets the constraints, it is `ty` itself.
pub fn typings(types: &mut Types, ty: TypeId, scheme: &Scheme) -> Vec<TypeId> {
    typings_within(types, ty, ty, scheme)
}

/// The same for `ty`, the type of something inside a definition whose own type is `whole`.
pub fn typings_within(types: &mut Types, ty: TypeId, whole: TypeId, scheme: &Scheme) -> Vec<TypeId> {
    if scheme.constraints.is_empty() {
        return vec![ty];
    }
    let [own, of_parameters] = annotations(types, whole);
    let Some(mut first) = instance(types, scheme, &[]) else { return vec![ty] };
    let least = are_impure(types, &own, &mut first);
    let mut capturing = vec![];
    let mut passed_on = vec![];
    for annotation in of_parameters {
        if !is_constrained(types, scheme, annotation) {
            continue;
        }
        let Some(mut found) = instance(types, scheme, &[&capturing[..], &[annotation]].concat()) else { continue };
        if are_impure(types, &own, &mut found) == least {
            capturing.push(annotation);
            first = found;
        } else {
            passed_on.push(annotation);
        }
    }
    let mut second = None;
    for annotation in passed_on {
        if let Some(found) = instance(types, scheme, &[&capturing[..], &[annotation]].concat()) {
            capturing.push(annotation);
            second = Some(found);
        }
    }
    [first].into_iter().chain(second).map(|mut solution| types.substitute(ty, &mut solution)).collect()
}

fn are_impure(types: &mut Types, annotations: &[TypeId], instance: &mut Instance) -> Vec<bool> {
    let is_impure = |&annotation: &TypeId| {
        let solved = types.substitute(annotation, instance);
        types.head(solved) == Some(Head::Impure)
    };
    annotations.iter().map(is_impure).collect()
}

/// Whether `annotation` is a variable of `scheme` that one of its constraints names.
fn is_constrained(types: &Types, scheme: &Scheme, annotation: TypeId) -> bool {
    let names_it = |mut constraint: Constraint| {
        meter::charge(2);
        constraint.annotations().iter().any(|part| types.resolve(**part) == annotation)
    };
    scheme.variables.contains(&annotation) && scheme.constraints.iter().copied().any(names_it)
}

/// The least solution in which the variables `capturing` are impure.
fn instance(types: &mut Types, scheme: &Scheme, capturing: &[TypeId]) -> Option<Instance> {
    types.budget.grant(1_000 * scheme.constraints.len() as u64);
    let mut instance: Instance = scheme.variables.iter().map(|&variable| (variable, types.unknown(0))).collect();
    for &annotation in capturing {
        let parts = [(); 5].map(|()| types.unknown(0));
        instance.insert(annotation, types.known(Head::Impure, &parts));
    }
    let mut constraints = scheme.constraints.clone();
    for annotation in constraints.iter_mut().flat_map(Constraint::annotations) {
        *annotation = types.substitute(*annotation, &mut instance);
    }
    solve(types, constraints).ok().map(|()| instance)
}

/// Those of the functions that a value of type `ty` gives, and those of the functions that it is given.
fn annotations(types: &Types, ty: TypeId) -> [Vec<TypeId>; 2] {
    let mut found = [vec![], vec![]];
    let mut pending = vec![(ty, false)];
    for _ in 0..8 * MAX_ANNOTATIONS {
        let Some((ty, is_given)) = pending.pop() else { break };
        if let Some([param, result, annotation]) = types.arrow(ty) {
            found[usize::from(is_given)].push(types.resolve(annotation));
            pending.extend([(param, !is_given), (result, is_given)]);
        } else {
            pending.extend(types.parts(ty).iter().map(|&part| (part, is_given)));
        }
    }
    found[1].truncate(MAX_ANNOTATIONS);
    found
}
