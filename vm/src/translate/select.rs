//! Picks the step, and the form of its operands, for each operation but arithmetic.

use super::emit::{Emitter, Known, offset};
use super::ir::{CallKind, Head, Home, Label, Object, Op, Operand, Slot, TailKind};
use super::jumps::plain_branch;
use crate::exec::bulk::{Address, CompareStrings, Run};
use crate::exec::calls::{Call, CallClosure, EnterClosure, Leave, Return, TailCall, Trap};
use crate::exec::control::{Abandon, EnterTry, LeaveTry, PayResume, Raise, Reset, Shift, ShiftScoped, TailReset};
use crate::exec::data::{
    Allocate, CloseRegion, Entry, GetElement, Load, Move, OpenRegion, SetElement, SetGlobal, Store,
};
use crate::exec::scalar::{Jump, PaidJump, Pay, Switch, Tag};
use crate::exec::sources::{A, Acc, B, C, Global, SmallC, SmallD, Wide};
use crate::exec::{Choice, Plain, Poisoning, choose};
use crate::memory::{WORD, Word};

/// `pick!(value, T = [pattern => Type, …] in expression)` evaluates the expression with `T` as the matching type.
macro_rules! pick {
    ($value:expr, $name:ident = [$($pattern:pat => $ty:ty),* $(,)?] in $body:expr) => {
        match $value {
            $($pattern => {
                type $name = $ty;
                $body
            })*
        }
    };
}
pub(super) use pick;

/// Where an operand is read from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Slot,
    Acc,
    Const,
}

pub fn halves(word: Word) -> [u32; 2] {
    [word as u32, (word >> 32) as u32]
}

impl Emitter<'_> {
    /// The form of `operand`, and its offset or value.
    pub fn form(&self, operand: Operand, is_float: bool) -> (Form, Word) {
        let held = if is_float { self.known.facc } else { self.known.acc };
        match operand {
            Operand::Slot(slot) => (if held == Some(slot) { Form::Acc } else { Form::Slot }, offset(slot).into()),
            Operand::Const(value) => (Form::Const, value),
        }
    }

    fn in_acc(&self, slot: Slot) -> bool {
        self.known.acc == Some(slot)
    }

    /// `operand` as a slot; a constant goes in the `nth` scratch slot.
    pub fn in_slot(&mut self, operand: Operand, nth: usize) -> Operand {
        let Operand::Const(_) = operand else { return operand };
        let dst = self.scratch.plus(nth);
        self.select(Op::Move { dst, src: operand });
        Operand::Slot(dst)
    }

    /// `operand` as a slot or a constant that fits one field.
    pub fn narrow(&mut self, operand: Operand, nth: usize) -> Operand {
        match operand {
            Operand::Const(value) if i32::try_from(value as i64).is_err() => self.in_slot(operand, nth),
            _ => operand,
        }
    }

    /// A step that writes the slot in its `a`.
    pub fn give(&mut self, choice: Choice, dst: Slot, [b, c, d]: [u32; 3]) {
        self.step(choice, [offset(dst), b, c, d]);
        self.wrote(dst, false);
    }

    pub fn select(&mut self, op: Op) {
        match op {
            Op::Label(_) | Op::Nothing | Op::Unit { .. } => {}
            Op::Move { dst, src } => {
                let (form, value) = self.form(src, false);
                let choice =
                    pick!(form, S = [Form::Slot => B, Form::Acc => Acc, Form::Const => Wide] in choose::<Move<S>>());
                self.give(choice, dst, [value as u32, value as u32, halves(value)[1]]);
            }
            Op::Return(src) => {
                let (form, value) = self.form(src, false);
                let choice =
                    pick!(form, S = [Form::Slot => B, Form::Acc => Acc, Form::Const => Wide] in choose::<Return<S>>());
                self.step(choice, [0, value as u32, value as u32, halves(value)[1]]);
            }
            Op::Compute { prim, dst, left, right } => self.compute(prim, dst, left, right),
            Op::Test { slot, when, to, .. } => self.select(plain_branch(slot, when, to)),
            Op::Branch { condition, left, right, to, fuel } => self.branch(condition, left, right, to, fuel),
            Op::Jump { to, fuel } => self.jump(to, fuel),
            Op::Pay(cost) => self.step(choose::<Pay>(), [0, 0, 0, cost]),
            Op::Switch { subject, only_boxed, targets } => {
                let choice = pick!(self.in_acc(subject), S = [true => Acc, false => B] in choose::<Switch<S>>());
                self.step(choice, [0, offset(subject), only_boxed, 0]);
                for label in targets {
                    self.data([0; 4]);
                    self.link(label, self.known);
                }
            }
            Op::EnterTry { record, mut handlers } => {
                handlers.sort_unstable();
                self.step(choose::<EnterTry>(), [offset(record), handlers.len() as u32, 0, 0]);
                for (exception, label) in handlers {
                    self.data([0, exception, 0, 0]);
                    self.link(label, Known::default());
                }
                (self.known.acc, self.known.facc) = (None, None);
            }
            Op::LeaveTry { record } => self.step(choose::<LeaveTry>(), [0, offset(record), 0, 0]),
            Op::Raise(exception) => {
                let choice = if self.is_checked { choose::<Raise<Poisoning>>() } else { choose::<Raise<Plain>>() };
                self.step(choice, [exception, 0, 0, 0]);
            }
            Op::Trap(message) => self.step(choose::<Leave<Trap>>(), [message, 0, 0, 0]),
            Op::PayResume => self.step(choose::<PayResume>(), [0; 4]),
            Op::Abandon { first, count } => {
                self.step(choose::<Abandon>(), [offset(first), count, 0, 0]);
                (self.known.acc, self.known.facc) = (None, None);
            }
            Op::Call { kind, dst, frame } => self.call(kind, dst, frame),
            Op::TailCall(kind) => self.tail_call(kind),
            other => self.select_data(other),
        }
    }

    fn jump(&mut self, to: Label, fuel: u32) {
        let is_paid = fuel > 0 || self.is_behind(to);
        self.step(if is_paid { choose::<PaidJump>() } else { choose::<Jump>() }, [0, 0, 0, fuel]);
        self.link(to, self.known);
    }

    fn select_data(&mut self, op: Op) {
        let bytes_of = |words: u32| words * WORD as u32;
        match op {
            Op::Load { dst, object, word } => {
                let choice = pick!(self.in_acc(object), S = [true => Acc, false => B] in choose::<Load<S>>());
                self.give(choice, dst, [offset(object), bytes_of(word), 0]);
            }
            Op::Store { object, word, value } => {
                let value = self.narrow(value, 0);
                let (form, value) = self.form(value, false);
                let choice =
                    pick!(form, V = [Form::Slot => A, Form::Acc => Acc, Form::Const => SmallD] in choose::<Store<V>>());
                self.step(choice, [value as u32, offset(object), bytes_of(word), value as u32]);
            }
            Op::GetGlobal { dst, global } => self.give(choose::<Move<Global>>(), dst, [bytes_of(global), 0, 0]),
            Op::SetGlobal { global, src } => self.step(choose::<SetGlobal>(), [bytes_of(global), offset(src), 0, 0]),
            Op::GetElement { bytes, dst, object, index } => {
                let index = self.narrow(index, 0);
                let (form, index) = self.form(index, false);
                let choice = pick!(bytes, E = [true => u8, false => Word] in
                    pick!(self.in_acc(object), O = [true => Acc, false => B] in
                    pick!(form, I = [Form::Slot => C, Form::Acc => Acc, Form::Const => SmallC] in choose::<GetElement<E, O, I>>())));
                self.give(choice, dst, [offset(object), index as u32, 0]);
            }
            Op::SetElement { bytes, object, index, value } => {
                let (index, value) = (self.narrow(index, 0), self.narrow(value, 1));
                let ((index_form, index), (value_form, value)) = (self.form(index, false), self.form(value, false));
                let choice = pick!(bytes, E = [true => u8, false => Word] in
                    pick!(index_form, I = [Form::Slot => C, Form::Acc => Acc, Form::Const => SmallC] in
                    pick!(value_form, V = [Form::Slot => A, Form::Acc => Acc, Form::Const => SmallD] in choose::<SetElement<E, I, V>>())));
                self.step(choice, [value as u32, offset(object), index as u32, value as u32]);
            }
            Op::Run { routine, dst, first, count } => {
                // A routine may write more than its result.
                self.known.facc = None;
                self.give(routine(), dst, [offset(first), count, 0]);
            }
            Op::CompareStrings { dst, left, right } => {
                self.give(choose::<CompareStrings>(), dst, [offset(left), offset(right), 0])
            }
            Op::Tag { dst, subject, only_boxed } => self.give(choose::<Tag>(), dst, [offset(subject), only_boxed, 0]),
            Op::Allocate { dst, object } => self.allocate(dst, &object),
            Op::Address { dst, entry } => {
                self.give(choose::<Run<Address>>(), dst, [0; 3]);
                self.link_header(entry);
            }
            Op::OpenRegion { dst } => self.give(choose::<OpenRegion>(), dst, [0; 3]),
            Op::CloseRegion => self.step(choose::<CloseRegion>(), [0; 4]),
            _ => unreachable!("expansion leaves no deferred operation"),
        }
    }

    fn allocate(&mut self, dst: Slot, object: &Object) {
        let choice = pick!(object.region, R = [Home::Slot(_) => B, Home::Global(_) => Global] in
        pick!(object.head, H = [Head::Slot(_) => C, Head::Number(_) => SmallC, Head::Entry(_) => Entry] in
        match object.rest.len() {
            0 => choose::<Allocate<R, H, 1>>(),
            1 => choose::<Allocate<R, H, 2>>(),
            2 => choose::<Allocate<R, H, 3>>(),
            3 => choose::<Allocate<R, H, 4>>(),
            4 => choose::<Allocate<R, H, 5>>(),
            _ => choose::<Allocate<R, H, 6>>(),
        }));
        let region = match object.region {
            Home::Slot(slot) => offset(slot),
            Home::Global(global) => global * WORD as u32,
        };
        let head = match object.head {
            Head::Slot(slot) => offset(slot),
            Head::Number(number) => number,
            Head::Entry(_) => 0,
        };
        let field = |nth: usize| object.rest.get(nth).copied().map_or(0, offset);
        self.give(choice, dst, [region, head, field(0)]);
        if let Head::Entry(entry) = object.head {
            self.link_header(entry);
        }
        if object.rest.len() > 1 {
            self.data([1, 2, 3, 4].map(field));
        }
    }

    fn call(&mut self, kind: CallKind, dst: Slot, frame: Slot) {
        let (choice, body, b) = match kind {
            CallKind::Closure(closure, own) => {
                let choice = pick!(self.in_acc(closure), S = [true => Acc, false => C] in choose::<CallClosure<S>>());
                self.step(choice, [offset(frame), offset(dst), offset(closure), offset(own)]);
                return self.returned(dst);
            }
            CallKind::Direct(body) => (choose::<Call>(), body, offset(dst)),
            CallKind::Reset(body) => (choose::<Reset>(), body, offset(dst)),
            CallKind::ShiftScoped(body) => (choose::<ShiftScoped>(), body, offset(dst)),
            CallKind::Shift(body, words) => (choose::<Shift>(), body, words),
        };
        self.step(choice, [offset(frame), b, 0, self.bodies[body].cost]);
        self.link_body(body);
        if let CallKind::Shift(..) = kind {
            self.data([offset(frame), offset(dst), 0, 0]);
        }
        self.returned(dst);
    }

    fn returned(&mut self, dst: Slot) {
        self.known = Known::default();
        self.wrote(dst, false);
    }

    fn tail_call(&mut self, kind: TailKind) {
        let (choice, body) = match kind {
            TailKind::Closure(closure) => {
                let choice = pick!(self.in_acc(closure), S = [true => Acc, false => C] in choose::<EnterClosure<S>>());
                return self.step(choice, [0, 0, offset(closure), 0]);
            }
            TailKind::Direct(body) => (choose::<TailCall>(), body),
            TailKind::Reset(body) => (choose::<TailReset>(), body),
        };
        self.step(choice, [0, 0, 0, self.bodies[body].cost]);
        self.link_body(body);
    }
}
