//! Places the results of operations: says which slots must be the same. `effects` then says what they do there.

use seck_spec::Access;

use super::annotations::Detail;
use super::borrow::{Loan, lendable};
use super::effects;
use super::infer::Inference;
use super::layout::Sort;
use super::signature::Annotated;
use super::store::Id;
use crate::ir::{Builtin, Expr, Op, Role, Ty, Type, Var};
use crate::meter;

impl Inference<'_> {
    /// The payload of an exception, which lives as long as the program.
    pub fn payload(&mut self, exception: u32) -> Vec<Annotated> {
        if !self.regions.payloads.contains_key(&exception) {
            let types: Vec<Ty> =
                self.tables.exceptions[exception as usize].fields.iter().map(|field| field.ty).collect();
            let payload: Vec<Annotated> = types.into_iter().map(|ty| self.fresh(ty)).collect();
            payload.iter().flat_map(|value| &value.slots).for_each(|&slot| self.regions.store.age(slot, 0));
            self.regions.payloads.insert(exception, payload);
        }
        self.regions.payloads[&exception].clone()
    }

    pub fn operation(&mut self, op: &Op, operands: &mut [Expr], ty: Ty, tail: bool) -> (Vec<Id>, Detail) {
        let args: Vec<Annotated> =
            operands.iter_mut().map(|it| Annotated { slots: self.expr(it, false), ty: it.ty }).collect();
        let slots = match *op {
            Op::Prim(_) | Op::Export(_) => vec![],
            Op::Detach => args[0].slots.clone(),
            Op::Borrow => self.view_of(&args[0]),
            Op::Builtin(builtin) => self.builtin(builtin, &args, ty),
            Op::Make(_) | Op::Array => {
                let made = self.fresh(ty).slots;
                let types = &self.tables.types;
                let (first, step) =
                    if let Op::Make(variant) = op { (types.first_field(ty, *variant), 1) } else { (0, 0) };
                for (index, arg) in args.iter().enumerate() {
                    self.unify(&self.part(ty, &made, first + step * index), &arg.slots);
                }
                made
            }
            Op::Field(index) => self.regions.part(&args[0], index as usize).slots,
            Op::SetField(index) => {
                self.unify(&self.regions.part(&args[0], index as usize).slots, &args[1].slots);
                vec![]
            }
            Op::Assign(var) => {
                self.unify(&self.slots_of(var), &args[0].slots);
                vec![]
            }
            Op::Apply => return (self.apply(&args, ty, tail), Detail::None),
            Op::Call(function, _) => return self.call(function, &args, tail),
            Op::Raise { exception, .. } => {
                self.payload(exception).iter().zip(&args).for_each(|(field, arg)| self.unify(&field.slots, &arg.slots));
                self.fresh(ty).slots
            }
            Op::Fail(label) => {
                meter::charge(self.labels.len() / 16);
                let target = self.labels.iter().rposition(|(known, _)| *known == label).expect("the label is in scope");
                self.outermost_failure = self.outermost_failure.min(target);
                self.fail_to(target);
                self.fresh(ty).slots
            }
            // An import is polymorphic in every region of its type, but what it raises has its usual place.
            Op::Host(import) => {
                for exception in self.tables.imports[import as usize].raises.clone() {
                    self.payload(exception);
                }
                self.fresh(ty).slots
            }
            Op::Trap(_) => self.fresh(ty).slots,
            Op::Seal(cells) => {
                self.seal(&args[..cells], &args[cells..]);
                vec![]
            }
        };
        let result = Annotated { ty, slots };
        self.gather_effects(op, &args, &result);
        (result.slots, Detail::None)
    }

    fn gather_effects(&mut self, op: &Op, args: &[Annotated], result: &Annotated) {
        for atom in effects::of_operation(op, args, result, self.tables, &mut self.regions.store) {
            self.perform(atom);
        }
    }

    fn view_of(&mut self, original: &Annotated) -> Vec<Id> {
        let mut slots = original.slots.clone();
        let mask = lendable(original.ty, &self.regions.layouts, &self.tables.types);
        for (slot, _) in slots.iter_mut().zip(mask).filter(|(_, is_lendable)| *is_lendable) {
            let view = self.regions.store.fresh(Sort::Region);
            self.loans.push(Loan { view, lender: std::mem::replace(slot, view), since: self.block_start });
        }
        slots
    }

    fn builtin(&mut self, builtin: &Builtin, args: &[Annotated], ty: Ty) -> Vec<Id> {
        let result = self.fresh(ty);
        let mut elements = vec![];
        for (value, role) in args.iter().zip(builtin.operands).chain([(&result, &builtin.result)]) {
            match *role {
                Role::Element => elements.push(value.slots.clone()),
                Role::Object(_) if matches!(self.tables.types[value.ty], Type::Array(_)) => {
                    elements.push(self.regions.part(value, 0).slots);
                }
                Role::Object(_) | Role::Scalar => {}
            }
        }
        elements.windows(2).for_each(|pair| self.unify(&pair[0], &pair[1]));
        if builtin.mnemonic == "same" {
            self.unify(&args[0].slots, &args[1].slots);
        }
        result.slots
    }

    /// Each function is given an effect on the region, so that it cannot escape unnoticed even if it uses no cell.
    fn seal(&mut self, cells: &[Annotated], functions: &[Annotated]) {
        let (region, entries) = self.private.last_mut().expect("a seal is in a `letfun`");
        entries.extend_from_slice(functions);
        cells.iter().for_each(|cell| self.regions.store.unify(cell.slots[0], *region));
        let read = self.regions.store.access(*region, Access::READ);
        for function in functions {
            let answer = self.regions.part(function, self.tables.types.arity(function.ty));
            self.regions.store.include(answer.slots[0], vec![read]);
        }
    }

    fn apply(&mut self, operands: &[Annotated], ty: Ty, tail: bool) -> Vec<Id> {
        let function = &operands[0];
        let args = &operands[1..];
        for (index, arg) in args.iter().enumerate() {
            self.unify(&self.regions.part(function, index).slots, &arg.slots);
        }
        // The closure is read before it runs, so before a capture in it changes the answer.
        self.gather_effects(&Op::Apply, operands, &Annotated { ty, slots: vec![] });
        if tail && self.tail_calls.must_stay(self.frame.function, None) {
            self.keep_tail_call(&function.slots, false);
        }
        self.receive(&self.regions.part(function, args.len()))
    }

    fn call(&mut self, function: Var, args: &[Annotated], tail: bool) -> (Vec<Id>, Detail) {
        let must_stay = tail && self.tail_calls.must_stay(self.frame.function, Some(function));
        let given: Vec<Id> = args.iter().flat_map(|arg| arg.slots.iter().copied()).collect();
        let store = &self.regions.store;
        let is_rebuilt = |&slot: &Id| {
            store.birth(slot) > self.frame.boundary && store.used(slot).intersects(Access::PUT | Access::INIT)
        };
        let rebuilt = if must_stay { given.iter().map(is_rebuilt).collect() } else { vec![] };
        let (instance, answer) = self.instantiate(function, given);
        if must_stay {
            let is_loop = self.frame.function.is_some_and(|caller| self.tail_calls.on_one_cycle(caller, function));
            self.keep_tail_call(&instance, is_loop);
        }
        (self.receive(&answer), Detail::Call { instance, rebuilt })
    }

    /// Leaves the regions of a tail call to the caller's caller. In a loop, so are those of all that is in scope.
    fn keep_tail_call(&mut self, slots: &[Id], is_loop: bool) {
        self.loop_calls += 1;
        if self.keeps_tail_calls {
            let held = if is_loop { &self.held[..] } else { &[] };
            slots.iter().chain(held).for_each(|&slot| self.regions.store.age(slot, self.frame.boundary));
        }
    }
}
