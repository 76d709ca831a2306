//! `use`, and the names of other files.
//!
//! A value of another file is an import, which the linker will meet. Its types and exceptions are copied in.

use hashbrown::HashMap;
use seck_spec::text::is_name;
use seck_spec::{Code, Constructor, Diagnostic, Import, Instr, Result};

use super::Assembler;
use super::scope::NamedType;
use super::used::{UsedFile, header};
use crate::bindings::Bindings;
use crate::interface::Interface;
use crate::lexer::Kind;
use crate::library;
use crate::link::copy::Copier;
use crate::occurrences::NameKind;

impl<'s> Assembler<'s> {
    /// Goes to the first token after the `use`s.
    pub(super) fn pass_uses(&mut self) {
        self.at = header(self.source).1;
        if self.at > 0 && matches!(self.peek(), Kind::Dot | Kind::Comma) {
            let error = self.error(Code::UnexpectedToken, "`use` takes names, with no folder or extension", self.at);
            self.report(error.help("`use list, money` means `list.seck` and `money.seck`"));
            self.is_checkable = false;
            self.recover(self.at);
        }
    }

    /// Whether the name that has just been taken is that of a file, with a dot after it.
    pub(super) fn is_qualifier(&self) -> bool {
        self.peek() == Kind::Dot
    }

    /// Takes the dot after `file` and the name after that.
    fn member(&mut self, file: usize, kind: NameKind) -> Result<(Option<&'s Interface>, usize)> {
        let name = self.source.text(file);
        let Some(interface) = self.uses.files.get(name).map(|used| used.interface) else {
            let error = self.unknown("module", file, self.uses.files.keys().copied());
            let is_near = error.help.is_some() && library::source(name).is_none();
            return Err(if is_near { error } else { error.help(format!("write `use {name}` at the top of the file")) });
        };
        self.advance();
        let token = self.name()?;
        self.note_member(token, kind, file);
        Ok((interface, token))
    }

    /// As [`Assembler::member`], for a declaration in `table`. There is none if the file has an error that hides it.
    fn declaration<T: Copy>(
        &mut self,
        file: usize,
        (kind, what): (NameKind, &str),
        table: fn(&Interface) -> &HashMap<String, T>,
    ) -> Result<Option<T>> {
        let (interface, token) = self.member(file, kind)?;
        let Some(table) = interface.map(table) else {
            self.is_checkable = false;
            return Ok(None);
        };
        table.get(self.source.text(token)).map(|&found| Some(found)).ok_or_else(|| self.lacks(file, what, token, table))
    }

    fn lacks<T>(&self, file: usize, what: &str, token: usize, table: &HashMap<String, T>) -> Diagnostic {
        let mut known = Vec::from_iter(table.keys().map(String::as_str));
        known.sort_unstable();
        let mut error = self.unknown(what, token, known.into_iter());
        error.message = format!("{} has no {what} {}", self.source.describe(file), self.source.describe(token));
        error
    }

    fn copy<T>(&mut self, file: usize, copy: impl FnOnce(&mut Copier) -> Result<T>) -> Result<T> {
        let Some(UsedFile { interface: Some(interface), copies }) = self.uses.files.get_mut(self.source.text(file))
        else {
            unreachable!("something has been found in it")
        };
        let copied = copies.copy(&interface.module, &mut self.module, &mut self.meter, copy);
        self.scope.variants.resize_with(self.module.data.len(), Bindings::default);
        copied
    }

    pub(super) fn foreign_value(&mut self, file: usize) -> Result<Instr> {
        let (interface, token) = self.member(file, NameKind::Export)?;
        let key = (self.source.text(file), self.source.text(token));
        if let Some(&import) = self.uses.imports.get(&key) {
            return Ok(Instr::Host(import));
        }
        let Some(&ty) = interface.and_then(|interface| interface.exports.get(key.1)) else {
            if let Some(interface) = interface.filter(|interface| interface.has_all_exports) {
                return Err(self.lacks(file, "export", token, &interface.exports));
            }
            self.is_flawed = true;
            return Ok(Instr::Unit);
        };
        let ty = self.copy(file, |copier| copier.ty(ty))?;
        let import = self.module.imports.len() as u32;
        let mut names = [format!("{}'{}", key.0, key.1)].into_iter().chain((import..).map(|nth| format!("use'{nth}")));
        let is_free = |name: &String| {
            is_name(name) && self.scope.imports.find(name).is_none() && self.uses.import_names.insert(name.clone())
        };
        self.module.imports.push(Import { name: names.find(is_free).unwrap_or_default(), ty });
        self.uses.imports.insert(key, import);
        Ok(Instr::Host(import))
    }

    pub(super) fn foreign_type(&mut self, file: usize) -> Result<NamedType> {
        match self.declaration(file, (NameKind::Type, "type"), |interface| &interface.data)? {
            Some(index) => self.copy(file, |copier| copier.data(index)).map(NamedType::Data),
            None => Ok(NamedType::Broken),
        }
    }

    pub(super) fn foreign_exception(&mut self, file: usize) -> Result<Option<u32>> {
        let index = self.declaration(file, (NameKind::Exception, "exception"), |interface| &interface.exceptions)?;
        index.map(|index| self.copy(file, |copier| copier.exception(index))).transpose()
    }

    /// Whether the constructor after `owner` and its dot is of another file. `list` may be both a file and a type.
    pub(super) fn is_foreign_constructor(&self, owner: usize) -> bool {
        let (owner, name) = (self.source.text(owner), self.source.text(self.at + 1));
        let is_own = match self.scope.data.find(owner) {
            Some(data) => self.scope.variants[data.value as usize].find(name).is_some(),
            None => super::names::STANDARD_DATA.iter().any(|(data, names)| *data == owner && names.contains(&name)),
        };
        self.source.kind(self.at + 2) == Kind::Dot || self.uses.files.contains_key(owner) && !is_own
    }

    pub(super) fn foreign_constructor(&mut self, file: usize) -> Result<Option<Constructor>> {
        if self.source.kind(self.at + 2) == Kind::Dot {
            let owner = self.foreign_type(file)?;
            self.advance();
            let token = self.expect(Kind::Name, "a constructor")?;
            self.note_member(token, NameKind::Constructor, file);
            let NamedType::Data(data) = owner else { return Ok(None) };
            let names = self.module.data[data as usize].variants.iter().map(|variant| variant.name.as_str());
            let found = names.clone().position(|name| name == self.source.text(token));
            let variant = found.ok_or_else(|| self.unknown("constructor", token, names))?;
            self.meter.charge(variant / 4)?;
            return Ok(Some(Constructor { data, variant: variant as u32 }));
        }
        match self.declaration(file, (NameKind::Constructor, "constructor"), |interface| &interface.constructors)? {
            Some(Some(found)) => Ok(Some(Constructor { data: self.copy(file, |it| it.data(found.data))?, ..found })),
            Some(None) => {
                let (file, name) = (self.source.text(file), self.source.text(self.at - 1));
                let message = format!("more than one type of `{file}` has a constructor `{name}`");
                Err(self
                    .error(Code::DuplicateName, message, self.at - 1)
                    .help(format!("say which: `{file}.TYPE.{name}`")))
            }
            None => Ok(None),
        }
    }
}
