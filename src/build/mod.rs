//! Makes a module from Rust, for a compiler that targets seck. `docs/targeting.md` is the guide.
//!
//! ```
//! use seck::build::{Builder, Region, Signature, Type};
//!
//! let mut code = Builder::new();
//! let square = code.function_type(Region::HEAP, &[Type::INT], Type::INT, &[]);
//! let params = code.begin_function(Signature::new(square).params(["n"]));
//! code.fetch(params[0]).op("dup").op("mul").end();
//! code.export("square");
//!
//! let module = seck::Module::new(code.encode()?)?;
//! let mut instance = seck::Linker::new().instantiate(&module, ())?;
//! assert_eq!(instance.func::<i64, i64>("square")?.call(&mut instance, 7)?, 49);
//! # Ok::<(), seck::Error>(())
//! ```
//!
//! A method that writes an instruction has its name, and `spec/instructions.md` says what that does. No method fails:
//! [`Builder::encode`] reports the first misuse, or else whatever the verifier refuses.

mod blocks;
mod declarations;
mod handles;
mod instructions;
mod types;

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use seck_spec::text::{excerpt, is_name};
use seck_spec::{Counts, Instr, StringId, binary};

use self::blocks::Arm;
pub use self::blocks::Signature;
pub use self::declarations::Field;
use self::handles::Owned;
pub use self::handles::{Answer, Constructor, Data, Effect, Entry, Exception, Import, Region, Type};
pub use self::types::{Arguments, Binders};
use crate::{Code, Diagnostic, Limits, Result, Span};

/// The owner of the handles that are good in any builder.
const ANYONE: u64 = 0;

/// A module that is being written. Code goes at the end of the innermost open block, or of the main code.
pub struct Builder {
    /// Tells its handles from those of another builder.
    id: u64,
    module: seck_spec::Module,
    limits: Limits,
    strings: HashMap<Box<[u8]>, StringId>,
    /// The number of each entry of the environment, the oldest first. No number is used twice.
    entries: Vec<u64>,
    entries_made: u64,
    /// The type, region and effect variables that the open blocks bind.
    scope: Counts,
    arms: Vec<Arm>,
    position: Span,
    /// The first misuse.
    fault: Option<Diagnostic>,
}

impl Default for Builder {
    fn default() -> Builder {
        Builder::new()
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("instructions", &self.module.code.len()).finish_non_exhaustive()
    }
}

impl Builder {
    /// An empty module, to be verified under the default [`Limits`].
    pub fn new() -> Builder {
        static BUILDERS: AtomicU64 = AtomicU64::new(ANYONE + 1);
        Builder {
            id: BUILDERS.fetch_add(1, Ordering::Relaxed),
            module: seck_spec::Module::default(),
            limits: Limits::default(),
            strings: HashMap::new(),
            entries: Vec::new(),
            entries_made: 0,
            scope: Counts::NONE,
            arms: Vec::new(),
            position: Span::default(),
            fault: None,
        }
    }

    /// Sets the limits that it is verified under. They should be those that it will be loaded under.
    pub fn limits(&mut self, limits: Limits) -> &mut Self {
        self.limits = limits;
        self
    }

    /// Names the source file that the positions are in.
    pub fn file_name(&mut self, name: &str) -> &mut Self {
        self.module.debug.file = name.into();
        self
    }

    /// Says where in the source the instructions from here on come from. Errors, backtraces and the debugger use it.
    pub fn at(&mut self, position: Span) -> &mut Self {
        self.position = position;
        self
    }

    /// Verifies the module, and gives it as a `.seckb` file, in the oldest version of the format that can hold it.
    pub fn encode(&self) -> Result<Vec<u8>> {
        let module = self.finished()?;
        // Verifying adds types to the table, which the file does not need.
        seck_verifier::verify_all(module.clone(), &self.limits)?;
        Ok(binary::encode(&module))
    }

    /// The module as `.seck` text. It is not verified, so that one which is refused can be read.
    pub fn to_text(&self) -> Result<String> {
        Ok(seck_assembler::disassemble(&self.finished()?, &self.limits)?)
    }

    fn finished(&self) -> Result<seck_spec::Module> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone().into());
        }
        if let Some(arm) = self.arms.last() {
            return Err(placed(Diagnostic::new(Code::BadNesting, "a block has no `end`"), arm.position).into());
        }
        let types = &self.module.types;
        types.nodes().try_for_each(|node| self.limits.check_node(types, node))?;
        let mut module = self.module.clone();
        if module.debug.spans.iter().all(|span| span.line == 0) {
            module.debug.spans.clear();
        }
        Ok(module)
    }

    fn misuse(&mut self, code: Code, message: impl Into<String>) {
        self.fault.get_or_insert(placed(Diagnostic::new(code, message), self.position));
    }

    fn own<T>(&self, value: T) -> Owned<T> {
        Owned { owner: self.id, value }
    }

    /// What a handle stands for. One of another builder is a misuse, and `harmless` takes its place.
    fn open<T>(&mut self, handle: Owned<T>, harmless: T) -> T {
        if handle.owner == self.id || handle.owner == ANYONE {
            return handle.value;
        }
        self.misuse(Code::BadCall, "this builder was given a handle that another made");
        harmless
    }

    fn emit(&mut self, instr: Instr) -> &mut Self {
        if !matches!(instr, Instr::Func(_)) {
            self.refuse_in_group();
        }
        self.module.code.push(instr);
        self.module.debug.spans.push(self.position);
        self
    }

    /// Records what the last instruction binds. Names are only for people, so one that cannot be written is left out.
    fn record_names<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        let pc = self.module.code.len() as u32 - 1;
        let recorded = &mut self.module.debug.names;
        recorded.extend(names.into_iter().map(|name| (pc, if is_name(name) { name } else { "" }.into())));
        while recorded.pop_if(|(_, name)| name.is_empty()).is_some() {}
    }

    fn intern_string(&mut self, bytes: &[u8]) -> StringId {
        let strings = &mut self.module.strings;
        *self.strings.entry(bytes.into()).or_insert_with(|| {
            strings.push(bytes.into());
            StringId(strings.len() as u32 - 1)
        })
    }

    fn unknown_instruction(&mut self, mnemonic: &str, wanted: &str) -> &mut Self {
        self.misuse(Code::UnknownName, format!("`{}` is not an instruction {wanted}", excerpt(mnemonic)));
        self
    }
}

fn placed(diagnostic: Diagnostic, position: Span) -> Diagnostic {
    if position.line == 0 { diagnostic } else { diagnostic.at(position) }
}
