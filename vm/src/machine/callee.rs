//! The checks that a function passes before the host may call it.
#![forbid(unsafe_code)]

use seck_spec::text::plural;
use seck_spec::{Access, Code, Effect, TypeId};

use super::Machine;
use crate::boundary::show;
use crate::marshal::Refusal;
use crate::{Error, Handle};

/// A function that the host may call. Outside this crate it is always an export, which lasts as long as its instance.
#[derive(Clone, Copy)]
pub struct Callee {
    pub(super) handle: Handle,
    /// The type that it is called at.
    pub(super) ty: TypeId,
    pub(super) result: TypeId,
    pub(super) arity: u32,
    pub(super) regions: u32,
    /// Whether its one parameter is `unit`, so that no arguments will do.
    takes_unit: bool,
    /// Whether it captures no continuation beyond its own call.
    is_delimited: bool,
    /// Whether it is atomic code that may write to a region that is older than the call.
    pub(super) is_logged: bool,
}

impl Callee {
    pub fn handle(&self) -> &Handle {
        &self.handle
    }
}

impl Machine {
    /// An exported function, checked once for any number of calls.
    pub fn export_callee(&mut self, name: &str) -> Result<Callee, Error> {
        let handle = self.export_handle(name)?;
        self.callee(&handle)
    }

    #[cold]
    fn cannot_call(&self, function: &Handle, problem: &str) -> Error {
        let ty = show(&self.program.verified, |out| out.ty(function.ty));
        Error::new(Code::BadCall, format!("the host cannot call a `{ty}`: {problem}"))
    }

    /// It is good until the host next gets control, which may release the handle or end its loan.
    #[inline]
    pub(super) fn callee(&self, function: &Handle) -> Result<Callee, Error> {
        let program = &*self.program;
        self.pins.check(function, self.id, self.lease()).map_err(|refusal| refusal.into_error(program))?;
        let (ty, regions) = program.boundary.callable(&program.verified, function.ty);
        let types = &program.module().types;
        let Some(arrow) = types.function(ty) else { return Err(self.cannot_call(function, "it is not a function")) };
        let answer = types[arrow.answer];
        if let Some(loan) = self.loans.last() {
            let allowed = program.import(loan.import).effects;
            program.boundary.check_callback(&program.verified, function.ty, arrow, allowed)?;
        }
        let may_write = |effect: &Effect| match *effect {
            Effect::Region(region, access) => access.contains(Access::WRITE) && region != crate::boundary::scratch(),
            Effect::Var(_) => true,
            Effect::Raise(_) | Effect::Capability(_) => false,
        };
        Ok(Callee {
            handle: *function,
            ty,
            result: answer.ty,
            arity: arrow.params.len() as u32,
            regions: regions as u32,
            takes_unit: *arrow.params == [TypeId::UNIT],
            is_logged: program.options.atomic && types[answer.effects].iter().any(may_write),
            is_delimited: answer.control.is_none(),
        })
    }

    /// Checks what is particular to one call of `callee`, with `count` arguments.
    #[inline]
    pub(super) fn check_call(&self, callee: &Callee, count: usize) -> Result<(), Error> {
        let has_arguments = count == callee.arity as usize || count == 0 && callee.takes_unit;
        if callee.handle.instance == self.id && callee.is_delimited && has_arguments {
            return Ok(());
        }
        Err(self.refuse_call(*callee, count))
    }

    #[cold]
    fn refuse_call(&self, callee: Callee, count: usize) -> Error {
        if callee.handle.instance != self.id {
            Refusal::Foreign.into_error(&self.program)
        } else if !callee.is_delimited {
            self.cannot_call(&callee.handle, "it needs a `reset0` around it")
        } else {
            let takes = plural(callee.arity as usize, "argument");
            self.cannot_call(&callee.handle, &format!("it takes {takes}, and was given {count}"))
        }
    }
}
