//! A translated module, which any number of instances and threads can share.

use seck_spec::{Function, Module, Result, TypeId};
use seck_verifier::Verified;

use crate::boundary::{Boundary, Form, Import};
use crate::layout::DataLayout;
use crate::translate::{Code, Options, translate};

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
