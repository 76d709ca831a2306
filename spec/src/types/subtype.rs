//! Subtyping: inclusion of effects, and the control rules of Materzok and Biernacki.

use hashbrown::HashSet;

use super::{AnswerId, EffectsId, Node, Type, TypeId, Types};
use crate::{Meter, Result};

/// What it costs to compare a pair that has not been seen, beyond its width.
const PAIR_COST: usize = 8;

/// Decides subtyping, and remembers the pairs that it has proved. Use one with one table.
#[derive(Default)]
pub struct Subtyping {
    proved: HashSet<(Node, Node)>,
}

impl Subtyping {
    #[inline]
    pub fn types(&mut self, types: &Types, sub: TypeId, sup: TypeId, meter: &mut Meter) -> Result<bool> {
        if sub == sup { Ok(true) } else { self.holds(types, sub.into(), sup.into(), meter) }
    }

    pub fn answers(&mut self, types: &Types, sub: AnswerId, sup: AnswerId, meter: &mut Meter) -> Result<bool> {
        self.holds(types, sub.into(), sup.into(), meter)
    }

    /// Every rule is a conjunction, so the goals are a work list and one failure fails them all.
    fn holds(&mut self, types: &Types, sub: Node, sup: Node, meter: &mut Meter) -> Result<bool> {
        if sub == sup || self.proved.contains(&(sub, sup)) {
            return Ok(true);
        }
        let mut goals = vec![(sub, sup)];
        let mut assumed = HashSet::new();
        while let Some(goal @ (sub, sup)) = goals.pop() {
            if sub == sup || self.proved.contains(&goal) || !assumed.insert(goal) {
                continue;
            }
            meter.charge(PAIR_COST + types.width(sub))?;
            let reduced = match goal {
                (Node::Type(sub), Node::Type(sup)) => reduce_types(&types[sub], &types[sup], &mut goals),
                (Node::Answer(sub), Node::Answer(sup)) => reduce_answers(types, sub, sup, &mut goals),
                (Node::Effects(sub), Node::Effects(sup)) => types.includes(sup, sub),
                _ => false,
            };
            if !reduced {
                return Ok(false);
            }
        }
        meter.charge(PAIR_COST * assumed.len())?;
        self.proved.extend(assumed);
        Ok(true)
    }
}

impl Types {
    /// Whether every effect of `part` is in `whole`.
    pub fn includes(&self, whole: EffectsId, part: EffectsId) -> bool {
        self[part].iter().all(|effect| effect.outside(&self[whole]).is_none())
    }
}

fn reduce_types(sub: &Type, sup: &Type, goals: &mut Vec<(Node, Node)>) -> bool {
    let mut pairwise = |subs: &[TypeId], sups: &[TypeId]| {
        goals.extend(subs.iter().zip(sups).map(|(&sub, &sup)| (Node::from(sub), Node::from(sup))));
        subs.len() == sups.len()
    };
    sub.place() == sup.place()
        && match (sub, sup) {
            (Type::Tuple(_, subs), Type::Tuple(_, sups)) => pairwise(subs, sups),
            (Type::Forall(_, ours, sub), Type::Forall(_, theirs, sup)) => ours == theirs && pairwise(&[*sub], &[*sup]),
            (Type::Function(sub), Type::Function(sup)) => {
                let same_arity = pairwise(&sup.params, &sub.params);
                goals.push((sub.answer.into(), sup.answer.into()));
                same_arity
            }
            _ => false,
        }
}

fn reduce_answers(types: &Types, sub: AnswerId, sup: AnswerId, goals: &mut Vec<(Node, Node)>) -> bool {
    let (sub, sup) = (types[sub], types[sup]);
    goals.push((sub.ty.into(), sup.ty.into()));
    goals.push((sub.effects.into(), sup.effects.into()));
    match (sub.control, sup.control) {
        (None, None) => {}
        (None, Some(sup)) => goals.push((sup.context.into(), sup.result.into())),
        (Some(_), None) => return false,
        (Some(sub), Some(sup)) => {
            goals.push((sup.context.into(), sub.context.into()));
            goals.push((sub.result.into(), sup.result.into()));
        }
    }
    true
}
