//! Region and effect variables, under unification. An effect variable has a set of atoms, which only grows.
//!
//! Variables are numbered as they are made, and each has a **birth**: the least number among the variables that it has
//! been unified with or is reachable from. So a variable is private to an expression if it was born within it.

use std::cell::Cell;

use hashbrown::{HashMap, HashSet};
use seck_spec::Access;

use super::layout::Sort;
use crate::meter::{self, Account};

pub type Id = u32;

/// Every region born at 0 is this one.
const HEAP: Id = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Region(Id, Access),
    Effect(Id),
    Raise(u32),
    /// The capabilities of an import.
    Import(u32),
}

struct Variable {
    parent: Cell<Id>,
    birth: Id,
    sort: Sort,
    /// For a region, everything that any code does to it.
    used: Access,
    atoms: Vec<Atom>,
    /// For the effects of a `try` body: the exceptions that are caught, where none stands for all.
    catches: Option<Vec<u32>>,
}

pub struct Store {
    variables: Vec<Variable>,
    /// Counts what has been learned, so that a fixed point can be recognised.
    pub changes: u64,
    /// Counts the notes and signatures of the same inference too.
    pub account: Account,
}

impl Store {
    pub fn new() -> Store {
        let mut store = Store { variables: vec![], changes: 0, account: Account::default() };
        store.fresh(Sort::Region);
        store
    }

    /// The number of the next variable.
    pub fn now(&self) -> Id {
        self.variables.len() as Id
    }

    pub fn fresh(&mut self, sort: Sort) -> Id {
        let id = self.now();
        self.account.add(size_of::<Variable>() * 3 / 2);
        self.variables.push(Variable {
            parent: Cell::new(id),
            birth: id,
            sort,
            used: Access::empty(),
            atoms: vec![],
            catches: None,
        });
        id
    }

    /// An effect variable for `atoms`, less the raising of what is caught.
    pub fn guarded(&mut self, atoms: Vec<Atom>, catches: Vec<u32>) -> Id {
        let id = self.fresh(Sort::Effect);
        self.account.add(size_of_val(&atoms[..]) + size_of_val(&catches[..]));
        self.variables[id as usize].atoms = atoms;
        self.variables[id as usize].catches = Some(catches);
        id
    }

    pub fn find(&self, mut id: Id) -> Id {
        meter::charge(1);
        let parent = |id: Id| &self.variables[id as usize].parent;
        while parent(id).get() != id {
            parent(id).set(parent(parent(id).get()).get());
            id = parent(id).get();
        }
        id
    }

    fn root(&self, id: Id) -> &Variable {
        &self.variables[self.find(id) as usize]
    }

    pub fn birth(&self, id: Id) -> Id {
        self.root(id).birth
    }

    pub fn sort(&self, id: Id) -> Sort {
        self.variables[id as usize].sort
    }

    pub fn used(&self, region: Id) -> Access {
        self.root(region).used
    }

    /// The atom for an access, which is also remembered for the region.
    pub fn access(&mut self, region: Id, access: Access) -> Atom {
        let root = self.find(region);
        self.variables[root as usize].used |= access;
        Atom::Region(root, access)
    }

    /// Makes `id`, and all that it reaches, no younger than `birth`.
    pub fn age(&mut self, id: Id, birth: Id) {
        if self.birth(id) <= birth {
            return;
        }
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            let root = self.find(next);
            let variable = &mut self.variables[root as usize];
            if variable.birth > birth {
                self.changes += 1;
                variable.birth = birth;
                if birth == 0 && variable.sort == Sort::Region {
                    variable.parent.set(HEAP);
                }
                pending.extend(variable.atoms.iter().filter_map(|atom| atom.variable()));
            }
        }
    }

    pub fn unify(&mut self, one: Id, other: Id) {
        let birth = self.birth(one).min(self.birth(other));
        self.age(one, birth);
        self.age(other, birth);
        let one = self.find(one);
        let other = self.find(other);
        if one != other {
            self.changes += 1;
            let kept = one.min(other) as usize;
            let gone = &mut self.variables[one.max(other) as usize];
            gone.parent.set(kept as Id);
            let used = gone.used;
            let atoms = std::mem::take(&mut gone.atoms);
            self.variables[kept].used |= used;
            self.include(kept as Id, atoms);
        }
    }

    pub fn unify_all(&mut self, one: &[Id], other: &[Id]) {
        one.iter().zip(other).for_each(|(&one, &other)| self.unify(one, other));
    }

    /// Sorted, in terms of roots, with each region once.
    fn normalise(&self, atoms: &mut Vec<Atom>) {
        meter::charge(2 + 2 * atoms.len());
        atoms.retain_mut(|atom| {
            if let Atom::Region(id, _) | Atom::Effect(id) = atom {
                *id = self.find(*id);
            }
            if let Atom::Region(HEAP, access) = atom {
                *access -= Access::PUT | Access::GET;
            }
            *atom != Atom::Region(HEAP, Access::empty())
        });
        atoms.sort_unstable();
        atoms.dedup_by(|next, kept| match (next, kept) {
            (Atom::Region(one, more), Atom::Region(other, access)) if one == other => {
                *access |= *more;
                true
            }
            (next, kept) => next == kept,
        });
    }

    /// Adds `atoms` to an effect variable.
    pub fn include(&mut self, effect: Id, atoms: Vec<Atom>) {
        if atoms.is_empty() {
            return;
        }
        let root = self.find(effect) as usize;
        let birth = self.birth(effect);
        atoms.iter().filter_map(|atom| atom.variable()).for_each(|id| self.age(id, birth));
        let mut before = std::mem::take(&mut self.variables[root].atoms);
        self.normalise(&mut before);
        let mut after = [&before[..], &atoms].concat();
        self.normalise(&mut after);
        self.changes += u64::from(after != before);
        after.shrink_to_fit();
        self.account.add(after.len().saturating_sub(before.len()) * size_of::<Atom>());
        self.variables[root].atoms = after;
    }

    /// `atoms`, with the contents in place of each effect variable that `opens`.
    pub fn expand(&self, atoms: &[Atom], opens: &impl Fn(Id) -> bool) -> Vec<Atom> {
        let mut pending = atoms.to_vec();
        let mut found = vec![];
        let mut seen = HashSet::new();
        while let Some(atom) = pending.pop() {
            meter::charge(2);
            let Some(id) = atom.effect().map(|id| self.find(id)).filter(|&id| opens(id)) else {
                found.push(atom);
                continue;
            };
            let variable = &self.variables[id as usize];
            match variable.catches {
                Some(_) => {
                    found.extend(self.expand(&variable.atoms, opens).into_iter().filter(|atom| !variable.catches(atom)))
                }
                None if seen.insert(id) => pending.extend(&variable.atoms),
                None => {}
            }
        }
        self.normalise(&mut found);
        found
    }

    /// The contents of an effect variable, with those of the variables in it that `opens`.
    pub fn contents(&self, effect: Id, opens: &impl Fn(Id) -> bool) -> Vec<Atom> {
        self.expand(&self.root(effect).atoms, opens)
    }

    /// All that `effect` holds at any depth, where of effect variables only those that are `kept` remain. `known` has
    /// the answers so far. Inner variables are done first, so that a chain of them is walked once and not for each link.
    pub fn flatten(&self, effect: Id, kept: &impl Fn(Id) -> bool, known: &mut HashMap<Id, Vec<Atom>>) -> Vec<Atom> {
        let mut pending = vec![(self.find(effect), false)];
        let mut seen = HashSet::new();
        while let Some((id, is_ready)) = pending.pop() {
            let atoms = &self.root(id).atoms;
            if is_ready {
                let flat = self.flatten_atoms(atoms, kept, known);
                meter::hold(64 + flat.capacity() * size_of::<Atom>());
                known.insert(id, flat);
            } else if !known.contains_key(&id) && seen.insert(id) {
                pending.push((id, true));
                pending.extend(atoms.iter().filter_map(|atom| Some((self.find(atom.effect()?), false))));
            }
        }
        known[&self.find(effect)].clone()
    }

    fn flatten_atoms(&self, atoms: &[Atom], kept: &impl Fn(Id) -> bool, known: &HashMap<Id, Vec<Atom>>) -> Vec<Atom> {
        let mut pending = atoms.to_vec();
        let mut found = vec![];
        let mut seen = HashSet::new();
        while let Some(atom) = pending.pop() {
            let Some(id) = atom.effect().map(|id| self.find(id)) else {
                found.push(atom);
                continue;
            };
            if seen.insert(id) {
                found.extend(kept(id).then_some(atom));
                let variable = self.root(id);
                let escapes = |atom: &Atom| !variable.catches(atom);
                match known.get(&id) {
                    Some(flat) => found.extend(flat.iter().copied().filter(escapes)),
                    None if variable.catches.is_none() => pending.extend(&variable.atoms),
                    None => found.extend(self.flatten_atoms(&variable.atoms, kept, known).into_iter().filter(escapes)),
                }
            }
        }
        self.normalise(&mut found);
        found
    }

    /// The roots that `slots` are or reach, among the variables born at `since` or later.
    pub fn reach(&self, slots: &[Id], since: Id) -> HashSet<Id> {
        let mut pending = slots.to_vec();
        let mut found = HashSet::new();
        while let Some(id) = pending.pop() {
            meter::charge(2);
            let root = self.root(id);
            if root.birth >= since && found.insert(root.parent.get()) {
                pending.extend(root.atoms.iter().filter_map(|atom| atom.variable()));
            }
        }
        found
    }
}

impl Variable {
    fn catches(&self, atom: &Atom) -> bool {
        meter::charge(self.catches.as_ref().map_or(0, |caught| caught.len() / 32));
        matches!((atom, &self.catches), (Atom::Raise(raised), Some(caught)) if caught.is_empty() || caught.contains(raised))
    }
}

impl Atom {
    pub fn variable(self) -> Option<Id> {
        if let Atom::Region(id, _) | Atom::Effect(id) = self { Some(id) } else { None }
    }

    fn effect(self) -> Option<Id> {
        if let Atom::Effect(id) = self { Some(id) } else { None }
    }
}
