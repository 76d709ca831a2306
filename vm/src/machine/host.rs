//! Calls to the host.

use seck_spec::{Code, Effect, EffectsId, Type, TypeId};

use super::Machine;
use crate::boundary::Refusal;
use crate::memory::Word;
use crate::{Error, Handle, Value};

/// Supplies a module's imports.
pub trait Host {
    /// Runs the import numbered `import`. The arguments have its types, and the result is checked against them.
    fn call(&mut self, import: usize, caller: Caller<'_>, arguments: Vec<Value>) -> Result<Value, Error>;
}

/// What a running host function can do with the instance that called it.
pub struct Caller<'a>(&'a mut Machine);

impl Caller<'_> {
    /// Calls back in. The function may have only effects that the running import declares.
    pub fn call(&mut self, host: &mut dyn Host, function: &Handle, arguments: &[Value]) -> Result<Value, Error> {
        self.0.call(host, function, arguments)
    }

    /// See [`Machine::export_handle`].
    pub fn export_handle(&mut self, name: &str) -> Result<Handle, Error> {
        self.0.export_handle(name)
    }

    /// Charges for the host function's own work. What cannot be paid is a debt, and the run pauses at its next charge.
    pub fn charge(&mut self, fuel: u64) {
        self.0.charge(fuel);
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.0.fuel()
    }
}

/// A running host function.
pub struct Loan {
    pub lease: u64,
    /// The regions that it was passed.
    pub regions: Vec<Word>,
    pub effects: EffectsId,
    /// Where the frames of its callbacks begin.
    pub stack_top: usize,
    /// An exception that it may raise under an effect variable, because a callback just did.
    pub escaped: Option<u32>,
}

impl Machine {
    fn charge(&mut self, fuel: u64) {
        let paid = fuel.min(self.state.saved.fuel as u64);
        self.state.saved.fuel -= paid as i64;
        self.state.handed_out = self.state.handed_out.saturating_add(fuel - paid);
        self.debt = self.debt.saturating_add(fuel - paid);
    }

    /// Ends a copy across the boundary. The module pays for those that happen under a host function that it called.
    #[inline]
    pub(super) fn settle<T>(&mut self, copied: Result<T, Refusal>, cost: u64) -> Result<T, Error> {
        if !self.loans.is_empty() {
            self.charge(cost);
        }
        copied.map_err(|refusal| refusal.into_error(&self.program))
    }

    /// An exception that leaves a callback whose type does not name it comes under one of the import's effect variables.
    #[cold]
    pub(super) fn note_escape(&mut self, error: &Error, callback: TypeId) {
        let (types, exceptions) = (&self.program.module().types, &self.program.boundary.exceptions);
        let effects = types.function(callback).map_or(EffectsId::NONE, |function| types[function.answer].effects);
        if let Some(loan) = self.loans.last_mut() {
            let raised = error.exception().and_then(|(name, _)| exceptions.get(name).copied());
            loan.escaped = raised.filter(|&index| !types[effects].contains(&Effect::Raise(index)));
        }
    }

    /// Runs the import whose frame is current, and leaves the registers ready to return its result or run a handler.
    ///
    /// # Safety
    /// The saved registers are at the cell that leaves for this import, with its frame complete.
    pub(super) unsafe fn call_host(&mut self, host: &mut dyn Host, import: usize) -> Result<(), Error> {
        if self.loans.len() >= self.host_depth {
            let message = format!("host functions and their callbacks nest more than {} deep", self.host_depth);
            return Err(Error::new(Code::HostDepth, message));
        }
        let (module, ty) = (self.program.module(), self.program.boundary.imports[import]);
        let Some(function) = module.types.function(ty) else { return Err(Refusal::Foreign.into_error(&self.program)) };
        let (arity, answer) = (function.params.len(), module.types[function.answer]);
        let region_count =
            if let Type::Forall(_, binders, _) = module.types[module.imports[import].ty] { binders.regions } else { 0 };
        let (saved, frame) = (self.state.saved, self.state.stack.offset(self.state.saved.fp));
        // SAFETY: `tapp.count`: the regions follow the arguments and the closure.
        let regions: Vec<Word> =
            (0..region_count as usize).map(|nth| unsafe { *saved.fp.add(2 + arity + nth) }).collect();
        self.latest_lease += 1;
        let stack_top = frame + 2 + arity + regions.len();
        self.loans.push(Loan { lease: self.latest_lease, regions, effects: answer.effects, stack_top, escaped: None });

        // SAFETY: as the caller promises.
        let outcome =
            unsafe { self.read_arguments(ty) }.and_then(|arguments| host.call(import, Caller(self), arguments));
        // Callbacks have used the registers, and may have moved the stack.
        (self.state.saved.ip, self.state.saved.fp) = (saved.ip, self.state.stack.at(frame));
        // SAFETY: the loan is still in force.
        let outcome = unsafe {
            match outcome {
                Ok(result) => self.give_result(&result, answer.ty),
                Err(error) => self.raise_for_host(error),
            }
        };
        self.loans.pop();
        outcome
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force; `ty` is the import's type.
    unsafe fn read_arguments(&mut self, ty: TypeId) -> Result<Vec<Value>, Error> {
        let (frame, mut marshal) = (self.state.saved.fp, self.marshal(0));
        let program = marshal.program;
        let params = program.module().types.function(ty).map_or(&[][..], |function| &function.params);
        // SAFETY: `app.arguments`; and an import that lacks the effects to read them is never linked.
        let arguments = (1..).zip(params).map(|(nth, &ty)| unsafe { marshal.read(*frame.add(nth), ty) });
        let (arguments, cost) = (arguments.collect(), marshal.cost);
        self.settle(arguments, cost).map_err(Error::under_host_function)
    }

    /// # Safety
    /// Each region of `ty` lasts, or is open and lent to the running import.
    unsafe fn write_for_host(&mut self, value: &Value, ty: TypeId) -> Result<Word, Error> {
        let mut marshal = self.marshal(0);
        // SAFETY: as the caller promises.
        let (word, cost) = (unsafe { marshal.write(value, ty) }, marshal.cost);
        self.settle(word, cost).map_err(Error::under_host_function)
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force; `ty` is the import's result.
    unsafe fn give_result(&mut self, result: &Value, ty: TypeId) -> Result<(), Error> {
        // SAFETY: `effects`; and `Boundary::check_import` links no import that lacks the effects to make its result.
        self.state.saved.acc = unsafe { self.write_for_host(result, ty)? };
        self.state.saved.ip = self.state.saved.ip.wrapping_add(1);
        Ok(())
    }

    /// Raises `error` in the module, if it is an exception that the import may raise and something catches.
    ///
    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    unsafe fn raise_for_host(&mut self, error: Error) -> Result<(), Error> {
        let (Some((name, payload)), Some(loan)) = (error.exception(), self.loans.last()) else { return Err(error) };
        let program = self.program.clone();
        let effects = &program.module().types[loan.effects];
        let known = program.boundary.exceptions.get(name).copied();
        let Some(index) = known.filter(|&index| effects.contains(&Effect::Raise(index)) || loan.escaped == Some(index))
        else {
            let message = format!("{}, from a host function whose import does not declare it", error.message());
            return Err(Error::new(Code::HostFailed, message).within(error.backtrace().clone()));
        };
        let types = &program.module().exceptions[index as usize].payload;
        if types.len() != payload.len() {
            let message = format!("the host raised `{name}` with {} values, and it has {}", payload.len(), types.len());
            return Err(Error::new(Code::HostFailed, message));
        }
        // SAFETY: `declarations.payload`: the types are closed, so their regions last. The globals have room for them.
        let handler = unsafe {
            for (global, (value, &ty)) in (program.code.globals.payload as usize..).zip(payload.iter().zip(types)) {
                *self.state.globals.add(global) = self.write_for_host(value, ty)?;
            }
            self.state.unwind(index)
        };
        if handler.is_null() {
            return Err(error);
        }
        self.state.saved.ip = handler;
        Ok(())
    }
}
