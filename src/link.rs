//! Joining modules into one, before any of them runs.

use seck_assembler::Wiring;

use crate::{Loader, Module, Result};

/// Modules to be joined by [`Loader::link`], with imports met by the exports of the same names.
///
/// ```
/// use seck::{Link, Linker, Loader, Module};
///
/// let shapes = Module::new("export func square(n: int) -> int { fetch n; dup; mul }")?;
/// let app = Module::new(
///     "import square: int -> int
///      export func fourth(n: int) -> int { fetch n; call square; call square }",
/// )?;
/// let whole = Loader::new().link(Link::new().module("app", &app).module("shapes", &shapes))?;
///
/// let mut instance = Linker::new().instantiate(&whole, ())?;
/// assert_eq!(instance.func::<i64, i64>("fourth")?.call(&mut instance, 3)?, 81);
/// # Ok::<(), seck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Link {
    modules: Vec<(String, Module)>,
    wiring: Wiring,
}

impl Link {
    /// With no modules.
    pub fn new() -> Link {
        Link::default()
    }

    /// Adds a module, with a name for messages.
    pub fn module(mut self, name: impl Into<String>, module: &Module) -> Link {
        self.modules.push((name.into(), module.clone()));
        self
    }

    /// Leaves the imports of this name to the host, even if a module exports it. Name every function that you supply: a
    /// module that met such an import would see all that the others pass to it.
    pub fn host(mut self, import: impl Into<String>) -> Link {
        self.wiring.left_to_host.push(import.into());
        self
    }

    /// Lets an export meet the imports of this name although they look meant for the host: the name is that of a
    /// standard import, or they state a capability that the exporter does not have. Otherwise that is refused.
    pub fn meet(mut self, import: impl Into<String>) -> Link {
        self.wiring.met.push(import.into());
        self
    }
}

impl Loader {
    /// Joins modules, and verifies the result like any other. It has all their exports, and the imports that none of
    /// them meets. Their main codes run in the order in which they were added, but each after those that it imports from.
    pub fn link(&self, link: Link) -> Result<Module> {
        let inputs = link.modules.into_iter().map(|(name, module)| (name, module.program.verified().module().clone()));
        self.finish(seck_assembler::link(inputs.collect(), &link.wiring, &self.limits)?.module)
    }
}
