//! A stopped machine as a debugger sees it: its frames, their values by name, and its regions.

use seck_spec::{Code, Diagnostic, Effect, Instr};
use seck_verifier::Scopes;

use super::Machine;
use super::control::{Activation, Entry};
use super::value::{Object, Pointer, Value};
use crate::End;
use crate::outcome::canonical_bits;

/// The most operands that an instruction which can trap on them has.
const MOST_OPERANDS: usize = 5;

/// A value of the machine, for [`Machine::describe`].
#[derive(Clone, Copy)]
pub struct Datum(pub(super) Value);

/// A body that is running, or waiting for a result.
#[derive(Clone, Copy)]
pub struct Frame<'m> {
    machine: &'m Machine<'m>,
    activation: &'m Activation,
    /// The instruction that runs next, or the one that is waiting.
    pub pc: u32,
    /// As [`Machine::depth`].
    pub depth: usize,
}

/// An entry of a frame's environment.
#[derive(Clone, Copy)]
pub struct Variable<'m> {
    /// The operand with which `fetch` reaches it.
    pub index: usize,
    pub name: Option<&'m str>,
    /// The instruction that added it.
    pub added_at: u32,
    /// Whether the frame's own function added it.
    pub is_local: bool,
    /// Whether it is a function that its own header names.
    pub is_definition: bool,
    pub value: Datum,
}

pub struct OpenRegion {
    pub name: String,
    /// The instruction that opened it, unless it lasts as long as the instance.
    pub opener: Option<u32>,
    pub objects: usize,
}

impl<'m> Frame<'m> {
    /// The instruction that this body goes on from.
    pub fn resumes_at(&self) -> u32 {
        self.activation.pc
    }

    /// From the top.
    pub fn stack(&self) -> impl ExactSizeIterator<Item = Datum> + use<'m> {
        self.activation.stack.iter().rev().map(|&value| Datum(value))
    }

    /// From entry 0.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'m>> + use<'m> {
        let Frame { machine, activation, pc, .. } = *self;
        let function = machine.scopes().function(pc);
        machine.scopes().entries(activation.pc).enumerate().map_while(move |(index, binder)| {
            Some(Variable {
                index,
                added_at: binder.pc,
                name: machine.module.debug.name(binder.pc, binder.nth),
                is_local: function.is_none_or(|header| binder.pc >= header),
                is_definition: binder.is_definition,
                value: Datum(activation.env.entry(index as u32)?),
            })
        })
    }
}

impl Machine<'_> {
    pub fn scopes(&self) -> &Scopes {
        self.scopes.get_or_init(|| self.verified.scopes())
    }

    /// The name of the function that `pc` is in; none in the main code.
    pub fn function_name(&self, pc: u32) -> Option<&str> {
        Some(self.module.debug.name(self.scopes().function(pc)?, 0).unwrap_or("<anonymous>"))
    }

    /// A number that is greater in a body than in any that is waiting for it. A tail call keeps it.
    pub fn depth(&self) -> usize {
        depth(&self.continuation)
    }

    /// The running body, then those that are waiting, the innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let running = Frame { machine: self, activation: &self.now, pc: self.now.pc, depth: self.depth() };
        let waiting = self.continuation.iter().enumerate().rev().filter_map(|(at, entry)| {
            let Entry::Frame(activation) = entry else { return None };
            let depth = depth(&self.continuation[..at]);
            Some(Frame { machine: self, activation, pc: self.waiting_instruction(activation), depth })
        });
        std::iter::once(running).chain(waiting)
    }

    /// The `app`, or the opener of the block, that a frame has just passed.
    pub(super) fn waiting_instruction(&self, frame: &Activation) -> u32 {
        self.layout.markers.get((frame.pc as usize).wrapping_sub(1)).map_or(frame.pc, |passed| passed.opener)
    }

    /// The newest first.
    pub fn open_regions(&self) -> impl ExactSizeIterator<Item = OpenRegion> {
        self.store.regions.iter().enumerate().rev().map(|(slot, contents)| OpenRegion {
            name: self.show_slot(slot as u32),
            opener: contents.opener,
            objects: contents.objects.len(),
        })
    }

    /// What is in the `nth` of [`Machine::open_regions`], the newest first.
    pub fn objects_in(&self, nth: usize) -> impl Iterator<Item = Datum> {
        self.store.regions.iter().enumerate().nth_back(nth).into_iter().flat_map(|(slot, contents)| {
            let pointer = move |index| Pointer { slot: slot as u32, filling: contents.filling, index };
            (0..contents.objects.len() as u32).rev().map(move |index| Datum(Value::Object(pointer(index))))
        })
    }

    pub fn is_function(&self, Datum(value): Datum) -> bool {
        match value {
            Value::Object(pointer) => matches!(self.store.peek(pointer), Some(Object::Closure(_))),
            other => matches!(other, Value::Host(..)),
        }
    }

    /// The bits of the value at `depth` under the top of the stack, if it is a scalar.
    pub(crate) fn scalar_bits(&self, depth: usize) -> Option<u64> {
        match *self.now.stack.iter().nth_back(depth)? {
            Value::Int(number) => Some(number as u64),
            Value::Bool(truth) => Some(truth.into()),
            Value::Unit => Some(0),
            Value::Float(number) => Some(canonical_bits(number)),
            _ => None,
        }
    }

    /// What the run has done so far to `heap` and the global regions.
    pub(crate) fn lasting_effects(&self) -> impl Iterator<Item = Effect> {
        self.store.lasting_effects()
    }

    /// As [`Machine::step`], but a trap leaves the frames and operands that led to it, unless memory or fuel ran out.
    pub fn step_or_stay(&mut self) -> Option<End> {
        let pc = self.now.pc;
        if let Some((_, Instr::Raise(exception))) = self.next_instruction()
            && !self.would_catch(exception)
        {
            let declared = &self.module.exceptions[exception as usize];
            let payload = &self.now.stack[self.now.stack.len().saturating_sub(declared.payload.len())..];
            let message = format!("uncaught exception {}{}", declared.name, self.describe_payload(payload));
            return Some(End::Trap(Diagnostic::new(Code::UncaughtException, message).at(pc)));
        }
        let height = self.now.stack.len();
        let kept = height.saturating_sub(MOST_OPERANDS);
        let mut operands = [Value::Unit; MOST_OPERANDS];
        operands[..height - kept].copy_from_slice(&self.now.stack[kept..]);
        let depth = self.continuation.len();
        let end = self.step()?;
        let is_same_frame = self.now.pc == pc + 1 && self.continuation.len() == depth;
        if end.trap().is_some() && is_same_frame && self.now.stack.len() >= kept {
            self.now.pc = pc;
            self.now.stack.truncate(kept);
            self.now.stack.extend(&operands[..height - kept]);
        }
        Some(end)
    }

    fn would_catch(&self, exception: u32) -> bool {
        let handles =
            |entry: &Entry| matches!(entry, Entry::Handler(it) if self.handler(it.opener, exception).is_some());
        self.continuation.iter().rev().any(handles)
    }
}

fn depth(continuation: &[Entry]) -> usize {
    continuation.iter().rposition(|entry| matches!(entry, Entry::Frame(_) | Entry::Delimiter)).map_or(0, |at| at + 1)
}
