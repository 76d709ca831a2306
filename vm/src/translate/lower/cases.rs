//! How a `case` finds its arm.

use seck_spec::{Constructor, Instr, Prim, Result};

use super::Lowering;
use crate::layout::{DataLayout, tag};
use crate::translate::abstract_code::{Local, Op, Operand};
use crate::translate::terms::{Condition, Label};

/// With more tests than this, a table or a bisection is quicker than trying each.
const MOST_IN_TURN: usize = 2;

impl Lowering<'_> {
    /// Pops the operand of a `case`, jumps to its arm, and says where the operand is.
    pub(super) fn dispatch(&mut self, arms: &[(Instr, Label)]) -> Result<Local> {
        let spare = self.frame.top();
        let subject = self.frame.pop_slot();
        // With only a default there is nothing to test.
        let Instr::Arm(Constructor { data, .. }) = arms[0].0 else { return Ok(subject) };
        let last = arms[arms.len() - 1];
        let variants = &self.module.data[data as usize].variants;
        let DataLayout { only_boxed, constants } = self.layouts[data as usize];
        let is_boxed = |variant: u32| !variants[variant as usize].fields.is_empty();
        let named = arms.iter().filter_map(|&(marker, label)| match marker {
            Instr::Arm(constructor) => Some((constructor.variant, label)),
            _ => None,
        });
        // One arm needs no test. A constant is tested without a load, so it is best if that arm is for a box.
        let last_boxed = named.clone().rfind(|&(variant, _)| is_boxed(variant)).filter(|_| last.0 != Instr::Default);
        let otherwise = last_boxed.map_or(last.1, |(_, label)| label);
        // Backwards, so that the first arm's test is last and can fall through.
        let mut tests: Vec<(u32, Label)> = named.rev().filter(|&(_, label)| label != otherwise).collect();
        let needs_tag = tests.iter().any(|&(variant, _)| is_boxed(variant));
        match tests[..] {
            [(variant, arm)] if needs_tag && constants == 1 && variants.len() == 2 => {
                self.test_in_turn(subject, &[(1 - variant, otherwise)], arm);
            }
            _ if tests.len() <= MOST_IN_TURN && !needs_tag => self.test_in_turn(subject, &tests, otherwise),
            _ if tests.len() <= MOST_IN_TURN && constants == 0 && only_boxed == 0 => {
                self.frame.emit(Op::Load { dst: spare, object: subject, word: 0 });
                self.test_in_turn(spare, &tests, otherwise);
            }
            _ if variants.len() <= 4 * arms.len() + 8 => {
                self.charge_lines(variants.len())?;
                let mut targets: Box<[Label]> = vec![otherwise; variants.len()].into();
                tests.iter().for_each(|&(variant, label)| targets[variant as usize] = label);
                self.frame.emit(Op::Switch { subject, only_boxed, targets });
            }
            _ => {
                self.frame.emit(Op::Tag { dst: spare, subject, only_boxed });
                tests.sort_unstable();
                self.bisect(spare, &tests, otherwise);
            }
        }
        Ok(subject)
    }

    fn test_tag(&mut self, prim: Prim, slot: Local, variant: u32, to: Label) {
        let right = Operand::Const(tag(variant).into());
        self.frame.emit(Op::Branch { condition: Condition { prim, holds: true }, left: slot, right, to });
    }

    fn test_in_turn(&mut self, slot: Local, tests: &[(u32, Label)], otherwise: Label) {
        tests.iter().for_each(|&(variant, to)| self.test_tag(Prim::Eq, slot, variant, to));
        self.frame.emit(Op::Jump(otherwise));
    }

    fn bisect(&mut self, slot: Local, tests: &[(u32, Label)], otherwise: Label) {
        if tests.len() <= MOST_IN_TURN {
            return self.test_in_turn(slot, tests, otherwise);
        }
        let (low, high) = tests.split_at(tests.len() / 2);
        let upper = self.frame.label();
        self.test_tag(Prim::Ge, slot, high[0].0, upper);
        self.bisect(slot, low, otherwise);
        self.frame.emit(Op::Label(upper));
        self.bisect(slot, high, otherwise);
    }
}
