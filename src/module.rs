//! Loading: bytes to a verified, translated module.

use std::fmt;
use std::sync::Arc;

use seck_spec::binary;
use seck_vm::{Engine, Options, Program};

use crate::{Interface, Limits, Policy, Result, Summary};

/// A verified module, ready to run. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Module {
    pub(crate) program: Arc<Program>,
}

/// Loads modules, with settings other than the defaults.
///
/// ```
/// let mut limits = seck::Limits::default();
/// limits.instructions = 2;
/// let refusal = seck::Loader::new().limits(limits).load("quote 1; quote 2; add").unwrap_err();
/// assert_eq!(refusal.kind(), seck::Kind::Limit);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(crate) limits: Limits,
    file_name: String,
    options: Options,
    interface: Option<Interface>,
    sources: Arc<crate::sources::Sources>,
}

impl Loader {
    /// With the default [`Limits`].
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Bounds the size of a module and the work of loading it.
    pub fn limits(self, limits: Limits) -> Loader {
        Loader { limits, ..self }
    }

    /// Names source text in backtraces.
    pub fn file_name(self, name: impl Into<String>) -> Loader {
        Loader { file_name: name.into(), ..self }
    }

    /// Offers programs a further file. In `.seck` text, `use money` means the source named `money.seck` or `money.seckb`.
    /// In ML, a module `Money` that a program does not define is `money.ml`, with `money.mli` as its interface if that is
    /// given too. A folder in `name`, or a capital, shows only in messages. A later source replaces an earlier one for the
    /// same module.
    pub fn source(mut self, name: impl Into<String>, text: impl AsRef<[u8]>) -> Loader {
        Arc::make_mut(&mut self.sources).add(name.into(), text.as_ref().to_vec());
        self
    }

    /// Refuses every module that does not fit `interface`, as [`Module::check_interface`] does. ML is compiled against
    /// it: a plugin sees its types, exceptions and externals, and exports what its `val`s name.
    pub fn interface(mut self, interface: Interface) -> Loader {
        #[cfg(feature = "ml")]
        Arc::make_mut(&mut self.sources).set_interface(&interface);
        self.interface = Some(interface);
        self
    }

    /// Makes instances keep [`Stats`](crate::Stats) and a [`Profile`](crate::Profile), and allows
    /// [`Config::checked`](crate::Config::checked). Allocation is then several times slower.
    pub fn recording(mut self, recording: bool) -> Loader {
        self.options.recording = recording;
        self
    }

    /// Allows [`Config::checked`](crate::Config::checked) without recording, so that what is checked is the code that
    /// usually runs.
    pub fn checked(mut self, checked: bool) -> Loader {
        self.options.checked = checked;
        self
    }

    /// Makes every call happen wholly or not at all: one that fails, panics or is abandoned leaves the instance's state as
    /// it was. What host functions have done is not undone. Writes are slower, and the old values count against the
    /// memory limit until the call ends.
    pub fn atomic(mut self, atomic: bool) -> Loader {
        self.options.atomic = atomic;
        self
    }

    /// Chooses what runs the module. The default is the interpreter, which is also what runs wherever
    /// [`Engine::Native`] cannot; [`Module::engine`] says which it is.
    ///
    /// ```
    /// let module = seck::Loader::new().engine(seck::Engine::Native).load("quote 6; quote 7; mul")?;
    /// println!("it will run on the {} engine", module.engine());
    /// # Ok::<(), seck::Error>(())
    /// ```
    pub fn engine(mut self, engine: Engine) -> Loader {
        self.options.engine = engine;
        self
    }

    /// Loads a binary module or `.seck` text, whichever `bytes` are. It reads no files: a text can `use` only the
    /// library, and what was given to [`Loader::source`].
    pub fn load(&self, bytes: impl AsRef<[u8]>) -> Result<Module> {
        let bytes = bytes.as_ref();
        if binary::is_binary(bytes) {
            return self.load_binary(bytes);
        }
        self.sources.check_names()?;
        let find = &mut |file_name: &str| Ok(self.sources.get(file_name));
        self.finish(seck_assembler::assemble_with(&self.text(bytes)?, &self.file_name, find, &self.limits)?)
    }

    /// Loads a binary module, and refuses text.
    pub fn load_binary(&self, bytes: impl AsRef<[u8]>) -> Result<Module> {
        self.finish(binary::decode(bytes.as_ref(), &self.limits)?)
    }

    /// Compiles ML source, and verifies the result like any other module. It reads no files: a program has only those
    /// that were given to [`Loader::source`].
    #[cfg(feature = "ml")]
    pub fn load_ml(&self, source: impl AsRef<[u8]>) -> Result<Module> {
        self.load_ml_with_warnings(source).map(|(module, _)| module)
    }

    /// As [`Loader::load_ml`], and also gives the compiler's warnings, such as a match that misses a case.
    ///
    /// ```
    /// let (_, warnings) = seck::Loader::new().load_ml_with_warnings("let first (x :: _) = x")?;
    /// assert_eq!(warnings.len(), 1);
    /// # Ok::<(), seck::Error>(())
    /// ```
    #[cfg(feature = "ml")]
    pub fn load_ml_with_warnings(&self, source: impl AsRef<[u8]>) -> Result<(Module, Vec<crate::Diagnostic>)> {
        self.sources.check_names()?;
        let text = self.text(source.as_ref())?;
        let provider = (!self.sources.is_empty()).then(|| self.sources.clone() as Arc<dyn seck_compiler::Provider>);
        let compiled = seck_compiler::compile_with(&text, &self.file_name, provider, &self.limits)?;
        Ok((self.finish(compiled.module)?, compiled.warnings))
    }

    fn text(&self, bytes: &[u8]) -> Result<String> {
        self.limits.check_input(bytes.len())?;
        Ok(seck_assembler::decode_text(bytes)?)
    }

    /// For the command line, which keeps the source text to show in its messages.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn load_decoded(&self, module: seck_spec::Module) -> Result<Module> {
        self.finish(module)
    }

    pub(crate) fn finish(&self, module: seck_spec::Module) -> Result<Module> {
        let verified = seck_verifier::verify_all(module, &self.limits)?;
        self.interface.iter().try_for_each(|interface| interface.check(&verified))?;
        Ok(Module { program: Arc::new(Program::new(verified, self.options)?) })
    }
}

impl Module {
    /// Loads a binary module or `.seck` text, under the default [`Limits`].
    pub fn new(bytes: impl AsRef<[u8]>) -> Result<Module> {
        Loader::new().load(bytes)
    }

    /// [`Engine::Native`] if any of it was compiled to machine code.
    pub fn engine(&self) -> Engine {
        self.program.engine()
    }

    /// The addresses and names of its native functions. Linux's `perf` reads such lines from `/tmp/perf-PID.map`.
    pub fn perf_map(&self) -> String {
        self.program.perf_map()
    }

    /// Its imports, exports, final stack and effects, as text.
    pub fn summary(&self) -> Summary {
        self.program.verified().summary()
    }

    /// Refuses the module if its main code has an effect that `policy` forbids, or if one occurs anywhere in the types
    /// of its exports, imports, exceptions or final stack.
    pub fn check(&self, policy: &Policy) -> Result<()> {
        Ok(self.program.verified().check_policy(policy)?)
    }

    /// Refuses one export if an effect that `policy` forbids occurs anywhere in its type. This does not look at the
    /// main code, which instantiating runs.
    ///
    /// ```
    /// use seck::{Module, Policy};
    ///
    /// let module = Module::new(
    ///     "quote 0; ref r0; let count
    ///      export func peek() -{read(r0)}-> int { fetch count; get }
    ///      export func poke(n: int) -{write(r0)}-> unit { fetch count; fetch n; set }",
    /// )?;
    /// let read_only = Policy::pure().read_only("r0");
    /// module.check_export("peek", &read_only)?;
    /// assert!(module.check_export("poke", &read_only).unwrap_err().message().contains("write(r0)"));
    /// # Ok::<(), seck::Error>(())
    /// ```
    pub fn check_export(&self, name: &str, policy: &Policy) -> Result<()> {
        Ok(self.program.verified().check_export_policy(name, policy)?)
    }

    /// The shapes of the parameters of an exported function. One too large to spell out is [`Shape::Any`](crate::Shape).
    pub fn parameters(&self, export: &str) -> Result<Vec<crate::Shape>> {
        Ok(self.program.parameters(export)?)
    }

    /// The type of the result of an exported function, as text.
    pub fn result_type(&self, export: &str) -> Result<String> {
        Ok(self.program.result_type(export)?)
    }

    /// For the command line, which reads and prints values by their types.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The module as a `.seckb` file.
    pub fn to_binary(&self) -> Vec<u8> {
        binary::encode(self.program.verified().module())
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Module").field(&self.summary()).finish()
    }
}
