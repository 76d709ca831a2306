//! `K`, and the instructions that use it: calls, exceptions and continuations.

use std::rc::Rc;

use seck_spec::{Access, ArgsId, Instr, Signature};

use super::env::Env;
use super::step::present;
use super::value::{Closure, Object, Pointer, RegionId, Value};
use super::{Machine, Step, Stop, stuck};

/// A body that is running or suspended.
#[derive(Clone)]
pub(super) struct Activation {
    pub stack: Vec<Value>,
    pub env: Env<Value>,
    pub regions: Env<RegionId>,
    pub pc: u32,
    /// The `attempt` bodies around `pc`.
    pub attempts: Vec<Heights>,
    entry_cost: u64,
    /// The closure of the nearest enclosing function. An engine may read it for as long as the body runs.
    closure: Option<Pointer>,
    /// In a `shift0_scoped` body, its continuation.
    pub scoped: Option<Value>,
    /// Which resumption of a continuation this copy was made for; 0 if it is no copy.
    pub resumption: u32,
}

/// How high each part of an activation was at a `try` or an `attempt`.
#[derive(Clone, Copy)]
pub(super) struct Heights {
    pub opener: u32,
    stack: usize,
    env: usize,
    regions: usize,
    attempts: usize,
}

pub(super) enum Entry {
    Frame(Activation),
    Delimiter,
    Handler(Heights),
    Region(RegionId),
}

impl Activation {
    pub fn empty(entry_cost: u64) -> Activation {
        Activation {
            stack: vec![],
            env: Env::new(),
            regions: Env::new(),
            pc: 0,
            attempts: vec![],
            entry_cost,
            closure: None,
            scoped: None,
            resumption: 0,
        }
    }

    /// Roughly the bytes that it takes.
    pub fn size(&self) -> usize {
        size_of::<Activation>() + (self.stack.len() + self.env.own_len()) * size_of::<Value>()
    }

    pub fn heights(&self, opener: u32) -> Heights {
        let (stack, attempts) = (self.stack.len(), self.attempts.len());
        Heights { opener, stack, env: self.env.len(), regions: self.regions.len(), attempts }
    }

    /// Goes back to `heights`, and on to the arm that begins at `marker`.
    pub fn cut(&mut self, heights: Heights, marker: u32) -> Step {
        if self.stack.len() < heights.stack {
            return stuck("the stack is lower than at the start of the block");
        }
        self.stack.truncate(heights.stack);
        self.attempts.truncate(heights.attempts);
        self.pc = marker + 1;
        present(self.env.cut(heights.env).and(self.regions.cut(heights.regions)), "entry that the block began with")
    }
}

impl Entry {
    fn size(&self) -> usize {
        if let Entry::Frame(frame) = self { frame.size() } else { size_of::<Entry>() }
    }
}

fn frames_cost(frames: &[Activation]) -> u64 {
    frames.iter().map(|frame| frame.entry_cost).sum()
}

impl Machine<'_> {
    pub(super) fn add(&mut self, entry: Entry) -> Step {
        self.store.reserve(entry.size()).map(|()| self.continuation.push(entry))
    }

    pub(super) fn remove(&mut self) -> Option<Entry> {
        self.continuation.pop().inspect(|entry| self.store.release(entry.size()))
    }

    pub(super) fn open_region(&mut self) -> Step<RegionId> {
        let region = self.store.open();
        // The code goes on just after the `letregion` or the `shift0_scoped`.
        self.store.regions[region.slot as usize].opener = self.now.pc.checked_sub(1);
        self.add(Entry::Region(region)).map(|()| region)
    }

    pub(super) fn close_region(&mut self) -> Step {
        match self.remove() {
            Some(Entry::Region(region)) => self.store.free(region),
            _ => stuck("the region to free is not first in the continuation"),
        }
    }

    fn closure(&mut self, header: u32, signature: Signature, env: Env<Value>) -> Step<Value> {
        let closure = Closure { header, env, regions: self.now.regions.copy(), awaits: signature.binders().regions };
        self.store.allocate(self.place_of(signature.ty)?, Access::PUT, Object::Closure(Box::new(closure)))
    }

    fn copy_env(&mut self, place: RegionId) -> Step<Env<Value>> {
        self.store.spend(place, self.now.env.own_len() * size_of::<Value>())?;
        Ok(self.now.env.copy())
    }

    pub(super) fn function(&mut self, pc: u32, signature: Signature) -> Step {
        let env = self.copy_env(self.place_of(signature.ty)?)?;
        let closure = self.closure(pc, signature, env)?;
        self.now.pc = self.layout.marker(pc).end + 1;
        self.push(closure)
    }

    pub(super) fn group(&mut self, pc: u32) -> Step {
        let member = |header: u32| match self.module.code[header as usize] {
            Instr::Func(signature) => Some((header, signature)),
            _ => None,
        };
        let members: Vec<(u32, Signature)> = self.layout.separators(pc).filter_map(member).collect();
        let place = self.place_of(present(members.first(), "member")?.1.ty)?;
        // The members will be the next objects in their region, so each can be given them all.
        let first = self.store.next_pointer(place)?;
        for index in (first.index..).take(members.len()) {
            self.now.env.push(Value::Object(Pointer { index, ..first }));
        }
        let env = self.copy_env(place)?;
        for (header, signature) in members {
            if self.place_of(signature.ty)? != place {
                return stuck("the members of a group have different places");
            }
            self.closure(header, signature, env.clone())?;
        }
        self.now.pc = self.layout.marker(pc).end + 1;
        Ok(())
    }

    pub(super) fn tapp(&mut self, pc: u32, args: ArgsId) -> Step {
        let function = self.pop()?;
        let regions = self.module.types[args].regions.iter().map(|&region| self.region(region));
        let regions = regions.collect::<Step<Vec<RegionId>>>()?;
        if !regions.is_empty() {
            // An engine may make the instance at the place of the type, even for an import or a borrowed function.
            let place = self.place_of(present(self.verified.operand(pc), "type for the operand")?)?;
            self.store.touch(place, Access::empty())?.held.is_exact = false;
        }
        self.instantiate(function, regions)
    }

    pub(super) fn instantiate(&mut self, function: Value, regions: Vec<RegionId>) -> Step {
        match function {
            _ if regions.is_empty() => self.push(function),
            Value::Host(import, _) => self.push(self.host.instance(import, &regions)),
            Value::Object(pointer) => {
                let mut closure = match self.store.object(function, Access::GET)? {
                    Object::Closure(closure) if closure.awaits as usize == regions.len() => closure.clone(),
                    _ => return stuck("the operand does not take these regions"),
                };
                regions.into_iter().for_each(|region| closure.regions.push(region));
                closure.awaits = 0;
                self.push_new(self.store.place(pointer), Access::PUT, Object::Closure(closure))
            }
            _ => stuck("the operand is not a function"),
        }
    }

    pub(super) fn app(&mut self, pc: u32, count: usize) -> Step {
        let arguments = self.pop_many(count)?;
        let function = self.pop()?;
        self.apply(function, arguments, self.verified.is_tail_call(pc))
    }

    pub(super) fn apply(&mut self, function: Value, arguments: Vec<Value>, tail: bool) -> Step {
        let count = arguments.len();
        if tail {
            self.leave()?;
        }
        if let Value::Host(import, place) = function {
            return self.call_host(import, place, &arguments);
        }
        match (self.store.object(function, Access::GET)?, function, &arguments[..]) {
            (Object::Continuation(frames, resumptions), _, &[argument]) => {
                *resumptions = resumptions.saturating_add(1);
                let (frames, resumption) = (Rc::clone(frames), *resumptions);
                self.reinstate(&frames, resumption, argument, tail)
            }
            (Object::Closure(closure), Value::Object(pointer), _) if closure.awaits == 0 => {
                let Closure { header, mut env, regions, .. } = (**closure).clone();
                let (Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature)) =
                    self.module.code[header as usize]
                else {
                    return stuck("the closure has no code");
                };
                if self.module.types.function(signature.ty).is_none_or(|stated| stated.params.len() != count) {
                    return stuck("the function does not take this many arguments");
                }
                if let Instr::Rfn(_) = self.module.code[header as usize] {
                    env.push(function);
                }
                arguments.into_iter().for_each(|argument| env.push(argument));
                let body = self.body(header, env, regions, Some(pointer));
                self.enter(body, tail)
            }
            _ => stuck("the operand cannot be called with these arguments"),
        }
    }

    fn body(&self, header: u32, env: Env<Value>, regions: Env<RegionId>, closure: Option<Pointer>) -> Activation {
        let entry_cost = 1 + self.layout.marker(header).cost;
        Activation { env, regions, pc: header + 1, closure, ..Activation::empty(entry_cost) }
    }

    /// The body of the `reset0` or `shift0` at `pc`, after which the current body goes on.
    fn inner_body(&mut self, pc: u32) -> Activation {
        self.now.pc = self.layout.marker(pc).end + 1;
        self.body(pc, self.now.env.copy(), self.now.regions.copy(), self.now.closure)
    }

    fn enter(&mut self, body: Activation, tail: bool) -> Step {
        self.entry_charge = body.entry_cost;
        let caller = std::mem::replace(&mut self.now, body);
        if tail { Ok(()) } else { self.add(Entry::Frame(caller)) }
    }

    /// Ends the current body, whose last operands have been popped.
    fn leave(&mut self) -> Step {
        if !self.now.stack.is_empty() {
            return stuck("a body ends with more than one value");
        }
        if self.now.scoped.take().is_some() { self.close_region() } else { Ok(()) }
    }

    pub(super) fn end_body(&mut self) -> Step {
        let value = self.pop()?;
        self.leave()?;
        self.give(value)
    }

    fn give(&mut self, value: Value) -> Step {
        loop {
            match self.remove() {
                Some(Entry::Delimiter) => {}
                Some(Entry::Frame(frame)) => return self.wake(frame).and_then(|()| self.push(value)),
                _ => return stuck("there is no frame to give the value to"),
            }
        }
    }

    fn wake(&mut self, frame: Activation) -> Step {
        if frame.closure.is_some_and(|closure| self.store.peek(closure).is_none()) {
            return stuck("a frame was resumed after its closure was freed");
        }
        self.now = frame;
        Ok(())
    }

    /// The arm of the `try` at `opener` that catches `exception`.
    pub(super) fn handler(&self, opener: u32, exception: u32) -> Option<u32> {
        let catches = |&arm: &u32| [Instr::Catch(exception), Instr::CatchAll].contains(&self.module.code[arm as usize]);
        self.layout.separators(opener).find(catches)
    }

    pub(super) fn raise(&mut self, exception: u32) -> Step {
        let declared = present(self.module.exceptions.get(exception as usize), "such exception")?;
        let payload = self.pop_many(declared.payload.len())?;
        // The last frame removed before a handler is that of the body which holds the `try`.
        let mut holder = None;
        while let Some(entry) = self.remove() {
            match entry {
                Entry::Frame(frame) => holder = Some(frame),
                Entry::Region(region) => self.store.free(region)?,
                Entry::Delimiter => {}
                Entry::Handler(heights) => {
                    let Some(arm) = self.handler(heights.opener, exception) else { continue };
                    holder.map_or(Ok(()), |frame| self.wake(frame))?;
                    self.now.cut(heights, arm)?;
                    if self.module.code[arm as usize] != Instr::CatchAll {
                        self.now.stack.extend(payload);
                    }
                    return Ok(());
                }
            }
        }
        Err(Stop::Raised(exception, payload))
    }

    pub(super) fn reset0(&mut self, pc: u32) -> Step {
        let tail = self.verified.is_tail_call(pc);
        if tail {
            self.leave()?;
        }
        let body = self.inner_body(pc);
        self.enter(body, tail)?;
        self.add(Entry::Delimiter)
    }

    /// With no `place` for the continuation, it is a `shift0_scoped`.
    pub(super) fn shift0(&mut self, pc: u32, place: Option<RegionId>) -> Step {
        let body = self.inner_body(pc);
        self.enter(body, false)?;
        let mut frames = Vec::new();
        loop {
            match self.remove() {
                Some(Entry::Frame(frame)) => frames.push(frame),
                Some(Entry::Delimiter) => break,
                Some(_) => return stuck("a capture crosses a handler or a region"),
                None => return stuck("there is no delimiter"),
            }
        }
        frames.reverse();
        self.charge(frames_cost(&frames))?;
        let region = place.map_or_else(|| self.open_region(), Ok)?;
        let continuation = self.store.allocate(region, Access::PUT, Object::Continuation(frames.into(), 0))?;
        self.now.env.push(continuation);
        if place.is_none() {
            self.now.regions.push(region);
            self.now.scoped = Some(continuation);
        }
        Ok(())
    }

    pub(super) fn resume(&mut self) -> Step {
        let argument = self.pop()?;
        let continuation = present(self.now.scoped, "scoped continuation")?;
        let Object::Continuation(frames, resumptions) = self.store.object(continuation, Access::GET)? else {
            return stuck("the scoped continuation is not one");
        };
        let (frames, resumption) = (Rc::clone(frames), resumptions.saturating_add(1));
        // Like all that diverges, `resume` abandons whatever else is on the stack.
        self.now.stack.clear();
        self.leave()?;
        self.reinstate(&frames, resumption, argument, true)
    }

    fn reinstate(&mut self, frames: &[Activation], resumption: u32, argument: Value, tail: bool) -> Step {
        self.charge(frames_cost(frames))?;
        if !tail {
            let caller = std::mem::replace(&mut self.now, Activation::empty(0));
            self.add(Entry::Frame(caller))?;
        }
        self.add(Entry::Delimiter)?;
        frames.iter().try_for_each(|frame| self.add(Entry::Frame(Activation { resumption, ..frame.clone() })))?;
        self.give(argument)
    }
}
