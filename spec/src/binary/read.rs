//! Decoding. It allocates only for what the file really holds, and never recurses.

use byteorder::{ByteOrder, LittleEndian};

use super::{MAGIC, Operand, Part, VERSION, section, tag};
use crate::{
    Code, Constructor, Data, DebugInfo, Diagnostic, Function, Inlining, Instr, Limits, Module, Node, Result, Type,
    Types,
};

pub(crate) struct Reader<'a> {
    /// The file up to the end of the current section.
    bytes: &'a [u8],
    at: usize,
    entries: Vec<Node>,
    pub limits: &'a Limits,
    /// Kept only for [`layout`].
    parts: Option<Vec<(usize, Part)>>,
}

/// Reads a module. Whether it makes sense is for the verifier to say.
pub fn decode(bytes: &[u8], limits: &Limits) -> Result<Module> {
    let mut module = Module::default();
    Reader { bytes, at: 0, entries: Vec::new(), limits, parts: None }.module(&mut module).map(|()| module)
}

/// A binary, as far as it can be read.
pub struct Layout {
    /// In order, each with its offset. If there is an error, it is in the last.
    pub parts: Vec<(usize, Part)>,
    pub module: Module,
    pub error: Option<Diagnostic>,
}

/// As [`decode`], and says where each part is.
pub fn layout(bytes: &[u8], limits: &Limits) -> Layout {
    let mut module = Module::default();
    let mut input = Reader { bytes, at: 0, entries: Vec::new(), limits, parts: Some(Vec::new()) };
    let error = input.module(&mut module).err();
    Layout { parts: input.parts.unwrap_or_default(), module, error }
}

impl<'a> Reader<'a> {
    fn module(&mut self, module: &mut Module) -> Result<()> {
        let bytes = self.bytes;
        self.limits.check_input(bytes.len())?;
        let version = self.header()?;
        let mut previous = 0;
        loop {
            self.begin(bytes.get(self.at).filter(|&&id| id != section::END).map_or(Part::End, |&id| Part::Section(id)));
            let id = self.byte()?;
            if id == section::END {
                return self.finish();
            }
            if id <= previous {
                return Err(self.invalid("section order"));
            }
            previous = id;
            let length = self.count()?;
            self.bytes = &bytes[..self.at + length];
            self.begin(Part::Contents);
            // A section that may be skipped is shown as a whole.
            let kept = self.parts.take_if(|_| id >= section::FIRST_OPTIONAL);
            let read = self.section(id, version, module);
            self.parts = kept.or(self.parts.take());
            read.and_then(|()| self.finish())?;
            self.bytes = bytes;
        }
    }

    #[inline]
    fn begin(&mut self, part: Part) {
        if let Some(parts) = &mut self.parts {
            parts.push((self.at, part));
        }
    }

    /// Gives the format version.
    fn header(&mut self) -> Result<u32> {
        self.begin(Part::Magic);
        if !self.bytes.starts_with(MAGIC) && !MAGIC.starts_with(self.bytes) {
            return Err(Diagnostic::new(Code::NotAModule, "this is not a binary module: its magic number is wrong")
                .help("if it is one, it was damaged; copy it again as binary, not as text"));
        }
        self.take(MAGIC.len())?;
        self.begin(Part::Version);
        match LittleEndian::read_u32(self.take(4)?) {
            0 => Err(self.invalid("format version")),
            known @ 1..=VERSION => Ok(known),
            newer => {
                let message = format!("this module has format version {newer}, and this seck reads up to {VERSION}");
                Err(Diagnostic::new(Code::NewerVersion, message).help("install a newer seck"))
            }
        }
    }

    fn section(&mut self, id: u8, version: u32, module: &mut Module) -> Result<()> {
        match id {
            section::REGIONS => module.regions = self.declarations()?,
            section::CAPABILITIES => module.capabilities = self.declarations()?,
            section::TYPES => (0..self.count()?).try_for_each(|nth| {
                self.begin(Part::Item(nth));
                self.entry(&mut module.types)
            })?,
            section::DATA => module.data = self.declarations()?,
            section::EXCEPTIONS => module.exceptions = self.declarations()?,
            section::IMPORTS => module.imports = self.declarations()?,
            section::STRINGS => module.strings = self.declarations()?,
            section::CODE => {
                let count = self.count()?;
                self.limits.check_instructions(count)?;
                module.code.reserve_exact(count);
                for nth in 0..count {
                    self.begin(Part::Item(nth));
                    let instr = Instr::read(self)?;
                    if instr.since() > version {
                        return Err(self.too_new(instr, version));
                    }
                    module.code.push(instr);
                }
            }
            section::ABSTRACT_TYPES if version >= 2 => self.abstract_types(&mut module.data)?,
            section::FIELD_NAMES => self.field_names(&mut module.data)?,
            section::NAMES => {
                for _ in 0..self.count()? {
                    module.debug.names.push((u32::read(self)?, String::read(self)?.into()));
                }
                module.debug.names.sort_by_key(|(pc, _)| *pc);
            }
            section::POSITIONS => {
                module.debug.file = String::read(self)?;
                module.debug.spans = self.declarations()?;
            }
            section::FILES if version >= 2 => self.files(&mut module.debug)?,
            section::INLINING => {
                module.debug.inlining = self.inlining().unwrap_or_default();
                self.at = self.bytes.len();
            }
            unknown if unknown >= section::FIRST_OPTIONAL => self.at = self.bytes.len(),
            _ => return Err(self.invalid("section number")),
        }
        Ok(())
    }

    fn abstract_types(&mut self, data: &mut [Data]) -> Result<()> {
        for _ in 0..self.count()? {
            let index = u32::read(self)?;
            let declared = data.get_mut(index as usize).ok_or_else(|| self.invalid("number of a declared type"))?;
            declared.is_abstract = true;
        }
        Ok(())
    }

    fn field_names(&mut self, data: &mut [Data]) -> Result<()> {
        for _ in 0..self.count()? {
            let named = Constructor::read(self)?;
            let variant = data.get_mut(named.data as usize).and_then(|it| it.variants.get_mut(named.variant as usize));
            let variant = variant.filter(|it| it.field_names.is_empty());
            let variant = variant.ok_or_else(|| self.invalid("variant to name the fields of"))?;
            variant.field_names = self.declarations()?;
        }
        Ok(())
    }

    fn files(&mut self, debug: &mut DebugInfo) -> Result<()> {
        debug.other_files = self.declarations()?;
        debug.file_changes = self.declarations()?;
        if debug.file_changes.iter().any(|change| change.file as usize > debug.other_files.len()) {
            return Err(self.invalid("file number"));
        }
        if !debug.file_changes.is_sorted_by(|one, next| one.instruction < next.instruction) {
            return Err(self.invalid("order of files"));
        }
        Ok(())
    }

    fn inlining(&mut self) -> Result<Inlining> {
        let inlining =
            Inlining { files: self.declarations()?, calls: self.declarations()?, changes: self.declarations()? };
        let Inlining { files, calls, changes } = &inlining;
        let is_sound = (0..).zip(calls).all(|(before, call)| call.outer <= before && call.file as usize <= files.len())
            && changes.iter().all(|change| change.call as usize <= calls.len())
            && changes.is_sorted_by(|one, next| one.instruction < next.instruction);
        self.finish()?;
        if is_sound { Ok(inlining) } else { Err(self.invalid("inlined call")) }
    }

    /// A list that may be as long as the code may.
    fn declarations<T: Operand>(&mut self) -> Result<Vec<T>> {
        let count = self.count()?;
        self.limits.check_instructions(count)?;
        let item = |nth| {
            self.begin(Part::Item(nth));
            T::read(self)
        };
        (0..count).map(item).collect()
    }

    fn entry(&mut self, types: &mut Types) -> Result<()> {
        let node = match self.byte()? {
            tag::ANSWER => types.intern_answer(self.read()?).into(),
            tag::EFFECTS => types.intern_effects(self.read()?).into(),
            tag::ARGS => types.intern_args(self.read()?).into(),
            other => types.intern(self.type_entry(other)?).into(),
        };
        self.entries.push(node);
        self.limits.check_type_count(self.entries.len())?;
        self.limits.check_node(types, node)
    }

    fn type_entry(&mut self, tag: u8) -> Result<Type> {
        Ok(match tag {
            tag::INT => Type::Int,
            tag::BOOL => Type::Bool,
            tag::UNIT => Type::Unit,
            tag::FLOAT => Type::Float,
            tag::VAR => Type::Var(self.read()?),
            tag::REF => Type::Ref(self.read()?, self.read()?),
            tag::ARRAY => Type::Array(self.read()?, self.read()?),
            tag::BYTES => Type::Bytes(self.read()?),
            tag::STRING => Type::String(self.read()?),
            tag::TUPLE => Type::Tuple(self.read()?, Vec::read(self)?.into()),
            tag::DATA => Type::Data(self.read()?, self.read()?, self.read()?),
            tag::FUNCTION => {
                Type::Function(Function { place: self.read()?, params: Vec::read(self)?.into(), answer: self.read()? })
            }
            tag::FORALL => Type::Forall(self.read()?, self.read()?, self.read()?),
            _ => return Err(self.invalid("type tag")),
        })
    }

    fn read<T: Operand>(&mut self) -> Result<T> {
        T::read(self)
    }

    fn finish(&self) -> Result<()> {
        if self.at == self.bytes.len() {
            return Ok(());
        }
        Err(Diagnostic::new(Code::BadEncoding, format!("the module has unused bytes at offset {}", self.at)))
    }

    #[cold]
    pub fn invalid(&self, what: &str) -> Diagnostic {
        Diagnostic::new(Code::BadEncoding, format!("the module has an invalid {what} before offset {}", self.at))
    }

    #[cold]
    fn too_new(&self, instr: Instr, version: u32) -> Diagnostic {
        let message = format!(
            "the module has format version {version}, but `{}` before offset {} needs version {}",
            instr.mnemonic(),
            self.at,
            instr.since()
        );
        Diagnostic::new(Code::BadEncoding, message)
    }

    #[cold]
    fn truncated(&self) -> Diagnostic {
        let message = format!("the module is cut short: offset {} needs more bytes than there are", self.at);
        Diagnostic::new(Code::Truncated, message)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        let byte = *self.bytes.get(self.at).ok_or_else(|| self.truncated())?;
        self.at += 1;
        Ok(byte)
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..length).ok_or_else(|| self.truncated())?;
        self.at += length;
        Ok(taken)
    }

    #[inline]
    pub fn unsigned(&mut self) -> Result<u64> {
        match self.bytes.get(self.at) {
            Some(&byte) if byte < 0x80 => {
                self.at += 1;
                Ok(byte.into())
            }
            _ => self.long_unsigned(),
        }
    }

    fn long_unsigned(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.invalid("64-bit number"))
    }

    /// A number of things that each take a byte at least.
    pub fn count(&mut self) -> Result<usize> {
        let count = u32::read(self)? as usize;
        if count <= self.bytes.len() - self.at { Ok(count) } else { Err(self.truncated()) }
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.count()?;
        self.take(length)
    }

    pub fn reference(&mut self) -> Result<Option<Node>> {
        let number = u32::read(self)?;
        Ok(self.entries.get(number as usize).copied())
    }
}
