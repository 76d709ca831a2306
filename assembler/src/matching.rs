//! Works out the arguments of a `forall` by laying the types in it over types that are known.
//!
//! This only proposes arguments. Whether the instance fits is for the verifier to say.

use hashbrown::HashSet;
use seck_spec::{
    AnswerId, Args, Counts, Effect, EffectsId, Meter, Node, Region, Result, Subtyping, Type, TypeId, Types, Var,
};

/// What it costs to compare a pair, beyond its width.
const PAIR_COST: usize = 8;

/// How a known type bounds the instance of its pattern. A later one is better evidence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// The instance must fit the known type.
    Above,
    /// The known type must fit the instance.
    Below,
    Exact,
}

impl Bound {
    fn flipped(self) -> Bound {
        match self {
            Bound::Above => Bound::Below,
            Bound::Below => Bound::Above,
            Bound::Exact => Bound::Exact,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    pattern: Node,
    known: Node,
    bound: Bound,
    /// The binders of the `forall`s inside the pattern that the pair lies under.
    under: Counts,
}

pub struct Matcher<'a> {
    table: &'a mut Types,
    meter: &'a mut Meter,
    types: Vec<Option<(Bound, TypeId)>>,
    regions: Vec<Option<Region>>,
    effects: Vec<(Bound, Vec<Effect>)>,
    /// These wait until the regions are known.
    effect_pairs: Vec<(EffectsId, EffectsId, Pair)>,
    pending: Vec<Pair>,
    seen: HashSet<Pair>,
}

/// Which of the binders being worked out `var` is, if any.
fn binder(var: Var, under: u32) -> Option<usize> {
    let Var::Bound(index) = var else { return None };
    index.checked_sub(under).map(|index| index as usize)
}

fn region_binder(region: Region, under: Counts) -> Option<usize> {
    if let Region::Var(var) = region { binder(var, under.regions) } else { None }
}

fn is_bound(region: Region) -> bool {
    matches!(region, Region::Var(Var::Bound(_)))
}

impl<'a> Matcher<'a> {
    pub fn new(table: &'a mut Types, meter: &'a mut Meter, binders: Counts) -> Matcher<'a> {
        Matcher {
            table,
            meter,
            types: vec![None; binders.types as usize],
            regions: vec![None; binders.regions as usize],
            effects: vec![(Bound::Above, Vec::new()); binders.effects as usize],
            effect_pairs: Vec::new(),
            pending: Vec::new(),
            seen: HashSet::new(),
        }
    }

    /// Learns from one pattern, whose loose variables are the binders.
    pub fn observe<T: Into<Node>>(&mut self, pattern: T, known: T, bound: Bound) -> Result<()> {
        self.pending.push(Pair { pattern: pattern.into(), known: known.into(), bound, under: Counts::NONE });
        while let Some(pair) = self.pending.pop() {
            if self.table.loose(pair.pattern).within(pair.under) || !self.seen.insert(pair) {
                continue;
            }
            self.meter.charge(PAIR_COST + self.table.width(pair.pattern))?;
            match (pair.pattern, pair.known) {
                (Node::Type(pattern), Node::Type(known)) => self.match_types(pattern, known, pair)?,
                (Node::Answer(pattern), Node::Answer(known)) => self.match_answers(pattern, known, pair),
                (Node::Effects(pattern), Node::Effects(known)) => self.effect_pairs.push((pattern, known, pair)),
                (Node::Args(pattern), Node::Args(known)) => {
                    let (pattern, known) = (self.table[pattern].clone(), self.table[known].clone());
                    self.push_each(&pattern.types, &known.types, pair);
                    self.push_each(&pattern.effects, &known.effects, pair);
                    for (&pattern, &known) in pattern.regions.iter().zip(&known.regions) {
                        self.match_regions(pattern, known, pair.under);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn push<T: Into<Node>>(&mut self, pattern: T, known: T, like: Pair) {
        self.pending.push(Pair { pattern: pattern.into(), known: known.into(), ..like });
    }

    fn push_each<T: Into<Node> + Copy>(&mut self, patterns: &[T], known: &[T], like: Pair) {
        patterns.iter().zip(known).rev().for_each(|(&pattern, &known)| self.push(pattern, known, like));
    }

    fn match_regions(&mut self, pattern: Region, known: Region, under: Counts) {
        if let Some(index) = region_binder(pattern, under).filter(|_| !is_bound(known)) {
            self.regions[index].get_or_insert(known);
        }
    }

    fn match_types(&mut self, pattern: TypeId, known: TypeId, pair: Pair) -> Result<()> {
        let exact = Pair { bound: Bound::Exact, ..pair };
        if let Some((ours, theirs)) = self.table[pattern].place().zip(self.table[known].place()) {
            self.match_regions(ours, theirs, pair.under);
        }
        match (self.table[pattern].clone(), self.table[known].clone()) {
            (Type::Var(var), _) => return self.match_variable(var, known, pair),
            (Type::Ref(_, pattern), Type::Ref(_, known)) | (Type::Array(_, pattern), Type::Array(_, known)) => {
                self.push(pattern, known, exact);
            }
            (Type::Tuple(_, patterns), Type::Tuple(_, known)) => self.push_each(&patterns, &known, pair),
            (Type::Data(_, ours, pattern), Type::Data(_, theirs, known)) if ours == theirs => {
                self.push(pattern, known, exact);
            }
            (Type::Function(pattern), Type::Function(known)) => {
                self.push(pattern.answer, known.answer, pair);
                self.push_each(&pattern.params, &known.params, Pair { bound: pair.bound.flipped(), ..pair });
            }
            (Type::Forall(_, ours, pattern), Type::Forall(_, theirs, known)) if ours == theirs => {
                self.push(pattern, known, Pair { under: pair.under.plus(ours), ..pair });
            }
            _ => {}
        }
        Ok(())
    }

    fn match_variable(&mut self, var: Var, known: TypeId, pair: Pair) -> Result<()> {
        let Some(index) = binder(var, pair.under.types).filter(|_| self.table.loose(known) == Counts::NONE) else {
            return Ok(());
        };
        let is_better = match self.types[index] {
            Some((Bound::Below, earlier)) if pair.bound == Bound::Below => {
                Subtyping::default().types(self.table, earlier, known, self.meter)?
            }
            earlier => earlier.is_none_or(|(bound, _)| bound < pair.bound),
        };
        if is_better {
            self.types[index] = Some((pair.bound, known));
        }
        Ok(())
    }

    fn match_answers(&mut self, pattern: AnswerId, known: AnswerId, pair: Pair) {
        let (pattern, known) = (self.table[pattern], self.table[known]);
        if let Some((pattern, known)) = pattern.control.zip(known.control) {
            self.push(pattern.context, known.context, Pair { bound: pair.bound.flipped(), ..pair });
            self.push(pattern.result, known.result, pair);
        }
        self.push(pattern.effects, known.effects, pair);
        self.push(pattern.ty, known.ty, pair);
    }

    /// A region that only effects mention is the first of the known ones that is used in the same way.
    fn regions_from_effects(&mut self, pattern: EffectsId, known: EffectsId, under: Counts) -> Result<()> {
        for &effect in &self.table[pattern] {
            let Effect::Region(region, wanted) = effect else { continue };
            let Some(index) = region_binder(region, under).filter(|&index| self.regions[index].is_none()) else {
                continue;
            };
            self.meter.charge(self.table[known].len())?;
            self.regions[index] = self.table[known].iter().find_map(|effect| match *effect {
                Effect::Region(region, access) if access.intersects(wanted) && !is_bound(region) => Some(region),
                _ => None,
            });
        }
        Ok(())
    }

    /// The first effect variable of `pattern` takes those of `known` that the rest of it does not cover.
    fn match_effects(&mut self, pattern: EffectsId, known: EffectsId, pair: Pair, regions: &[Region]) -> Result<()> {
        self.meter.charge(self.table[pattern].len() + self.table[known].len())?;
        let mut variable = None;
        let mut stated = Vec::new();
        for &effect in &self.table[pattern] {
            match effect {
                Effect::Var(var) if binder(var, pair.under.effects).is_some() => {
                    variable = variable.or(binder(var, pair.under.effects));
                }
                Effect::Region(region, access) => {
                    let region = region_binder(region, pair.under).map_or(region, |index| regions[index]);
                    stated.push(Effect::Region(region, access));
                }
                _ => stated.push(effect),
            }
        }
        let Some((bound, effects)) = variable.map(|index| &mut self.effects[index]) else { return Ok(()) };
        if pair.bound > *bound {
            *bound = pair.bound;
            effects.clear();
        }
        let stated = self.table.intern_effects(stated);
        let is_free = |effect: &Effect| match *effect {
            Effect::Region(region, _) => !is_bound(region),
            other => !matches!(other, Effect::Var(Var::Bound(_))),
        };
        if pair.bound == *bound {
            effects.extend(
                self.table[known].iter().filter_map(|effect| effect.outside(&self.table[stated])).filter(is_free),
            );
        }
        Ok(())
    }

    /// The arguments, or `None` if nothing has shown one of the types. A sort that `stated` has is taken from there, and
    /// a region that nothing has shown is `default`.
    pub fn finish(mut self, stated: Args, default: Region) -> Result<Option<Args>> {
        self.meter.charge(self.types.len() + self.regions.len() + self.effects.len())?;
        let pairs = std::mem::take(&mut self.effect_pairs);
        pairs.iter().try_for_each(|&(pattern, known, pair)| self.regions_from_effects(pattern, known, pair.under))?;
        let Args { mut types, mut regions, mut effects } = stated;
        if regions.is_empty() {
            regions = self.regions.iter().map(|region| region.unwrap_or(default)).collect();
        }
        if effects.is_empty() {
            pairs.iter().try_for_each(|&(pattern, known, pair)| self.match_effects(pattern, known, pair, &regions))?;
            effects = self.effects.into_iter().map(|(_, effects)| self.table.intern_effects(effects)).collect();
        }
        if types.is_empty() {
            let Some(found) = self.types.iter().map(|found| found.map(|(_, ty)| ty)).collect() else { return Ok(None) };
            types = found;
        }
        Ok(Some(Args { types, regions, effects }))
    }
}

/// The binders of a function's type, if it has any, and the type inside them.
pub fn under_binders(types: &Types, ty: TypeId) -> (Counts, TypeId) {
    match types[ty] {
        Type::Forall(_, binders, body) => (binders, body),
        _ => (Counts::NONE, ty),
    }
}
