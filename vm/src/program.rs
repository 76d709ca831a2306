//! A translated module, which any number of instances and threads can share.

use seck_spec::{Function, Module, Result, TypeId, text};
use seck_verifier::Verified;

use crate::boundary::{Boundary, Form, Import};
use crate::layout::DataLayout;
use crate::translate::{Code, Engine, Options, translate};

pub struct Program {
    pub(crate) verified: Verified,
    pub(crate) code: Code,
    pub(crate) layouts: Vec<DataLayout>,
    pub(crate) boundary: Boundary,
    pub(crate) options: Options,
}

impl Program {
    /// Fails only if translating would pass the limits that the module was verified under.
    pub fn new(mut verified: Verified, options: Options) -> Result<Program> {
        let layouts = DataLayout::all(verified.module());
        let code = translate(&verified, &layouts, options).map_err(|error| error.located(&verified.module().debug))?;
        let boundary = Boundary::new(&mut verified)?;
        Ok(Program { verified, code, layouts, boundary, options })
    }

    pub fn verified(&self) -> &Verified {
        &self.verified
    }

    /// How values of type `ty` cross to the host.
    pub fn form(&self, ty: TypeId) -> Form<'_> {
        self.boundary.form(&self.verified, ty)
    }

    /// The type that the host calls the export `name` at, if that is a function.
    pub fn function_type(&self, name: &str) -> Option<&Function> {
        self.module().types.function(self.boundary.callable(&self.verified, self.export(name).ok()?.1).0)
    }

    /// [`Engine::Native`] if any of it has been compiled.
    pub fn engine(&self) -> Engine {
        if self.code.native.is_some() { Engine::Native } else { Engine::Interpreter }
    }

    /// A line for each body that has native code, in the form that `perf` reads from `/tmp/perf-PID.map`.
    pub fn perf_map(&self) -> String {
        let compiled = self.code.native.iter().flat_map(|native| &native.compiled);
        let lines = compiled.map(|(id, addresses)| {
            let unnamed = if *id == 0 { "<main>" } else { "<function>" };
            let name = self.module().debug.name(self.code.bodies[*id].1, 0).filter(|_| *id > 0).unwrap_or(unnamed);
            format!("{:x} {:x} seck f{id} {}\n", addresses.start, addresses.end - addresses.start, text::escape(name))
        });
        lines.collect()
    }

    /// The type of an import of a program that has an instance.
    #[inline]
    pub(crate) fn import(&self, index: usize) -> &Import {
        &self.boundary.signatures[index]
    }

    #[inline]
    pub(crate) fn module(&self) -> &Module {
        self.verified.module()
    }
}
