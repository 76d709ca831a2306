//! Declarations. They hold throughout the file, so they are read before the code: first their names, then the aliases,
//! then the types in the rest.

use seck_spec::text::{BUILT_IN_TYPES, MAX_NAME, is_name};
use seck_spec::{Code, Counts, Exception, Field, Import, Result, TypeId};

use super::Assembler;
use super::scope::NamedType;
use crate::bindings::Bindings;
use crate::lexer::Kind;
use crate::occurrences::NameKind;

pub const KEYWORDS: [&str; 7] = ["private", "region", "capability", "exception", "import", "data", "type"];

/// What is left to read of a declaration once its name is known.
#[derive(Clone, Copy)]
enum Rest {
    Nothing,
    Alias,
    Exception(usize),
    Import(usize),
    Data(usize),
}

impl<'s> Assembler<'s> {
    pub(super) fn declare_all(&mut self) {
        let source = self.source;
        let outermost = std::iter::successors(Some(0), |&at| Some(source.skip(at)))
            .take_while(|&at| source.kind(at) != Kind::EndOfFile)
            .filter(|&at| KEYWORDS.contains(&source.text(at)) && source.starts_statement(at));
        let mut unfinished = Vec::new();
        for start in outermost {
            self.at = start;
            if let Some(rest) = self.read_part(start, Self::declare) {
                unfinished.push((start, self.at, rest));
            }
        }
        unfinished.sort_by_key(|(_, _, rest)| !matches!(rest, Rest::Alias));
        for (start, at, rest) in unfinished {
            self.at = at;
            self.read_part(start, |this| this.define(rest));
        }
    }

    /// Reads some of the declaration at `start`, and notes how far it reaches.
    fn read_part<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        if self.has_given_up() {
            return None;
        }
        self.start = start;
        let mark = self.scope.mark();
        let outcome = read(self).map_err(|error| {
            self.report(error.at(self.span()));
            self.scope.restore_variables(mark);
            self.recover(start);
        });
        self.declarations.insert(start, self.at);
        self.note_declaration(start);
        outcome.ok()
    }

    fn declare(&mut self) -> Result<Rest> {
        let private = self.eat_word("private");
        if private && self.text() != "region" {
            return Err(self.unexpected("`region`"));
        }
        let keyword = self.advance();
        let module = &self.module;
        let [exceptions, imports, data] = [module.exceptions.len(), module.imports.len(), module.data.len()];
        self.limits.check_instructions(exceptions.max(imports).max(data))?;
        Ok(match self.source.text(keyword) {
            "region" => self.commas(|this| this.declare_region(private)).map(|_| Rest::Nothing)?,
            "capability" => self.commas(Self::declare_capability).map(|_| Rest::Nothing)?,
            "exception" => {
                let (name, token) = self.fresh_name(NameKind::Exception, |this| &this.scope.exceptions)?;
                self.scope.exceptions.bind(name, exceptions as u32, token);
                self.module.exceptions.push(Exception { name: name.into(), payload: Vec::new() });
                Rest::Exception(exceptions)
            }
            "import" => {
                let (name, token) = self.fresh_name(NameKind::Import, |this| &this.scope.imports)?;
                self.scope.imports.bind(name, imports as u32, token);
                self.module.imports.push(Import { name: name.into(), ty: TypeId::UNIT });
                Rest::Import(imports)
            }
            "data" => self.declare_data().map(|()| Rest::Data(data))?,
            _ => Rest::Alias,
        })
    }

    fn declare_region(&mut self, private: bool) -> Result<()> {
        if self.text() == "heap" {
            return Err(self.error(Code::DuplicateName, "`heap` is built in", self.at));
        }
        let (name, token) = self.fresh_name(NameKind::Region, |this| &this.scope.regions)?;
        self.add_region(name, token, private)
    }

    fn declare_capability(&mut self) -> Result<()> {
        let (name, token) = self.fresh_name(NameKind::Capability, |this| &this.scope.capabilities)?;
        self.add_capability(name, token);
        self.limits.check_instructions(self.module.capabilities.len())
    }

    fn declare_data(&mut self) -> Result<()> {
        let (name, token) = self.fresh_type_name()?;
        let (mark, after_name) = (self.scope.mark(), self.at);
        let params = self.formals()?;
        self.scope.restore(mark);
        self.at = after_name;
        self.add_data(name, token, params);
        Ok(())
    }

    pub(super) fn declared_name(&self, token: usize) -> Result<&'s str> {
        let name = self.source.text(token);
        if is_name(name) {
            return Ok(name);
        }
        let message = format!("{} cannot be declared", self.source.describe(token));
        Err(self
            .error(Code::UnexpectedToken, message, token)
            .note(format!("a name has up to {MAX_NAME} bytes, and is not `_`")))
    }

    /// Takes a name that `table` does not have.
    fn fresh_name<T>(
        &mut self,
        kind: NameKind,
        table: impl for<'a> Fn(&'a Self) -> &'a Bindings<'s, T>,
    ) -> Result<(&'s str, Option<usize>)> {
        let token = self.name()?;
        let name = self.declared_name(token)?;
        self.refuse_twice(token, table(self).find(name).and_then(|earlier| earlier.token))?;
        self.note_binder(token, kind);
        Ok((name, Some(token)))
    }

    pub(super) fn refuse_twice(&self, token: usize, earlier: Option<u32>) -> Result<()> {
        let Some(earlier) = earlier else { return Ok(()) };
        let error =
            self.error(Code::DuplicateName, format!("{} is declared twice", self.source.describe(token)), token);
        Err(error.related(self.source.span(earlier as usize), "it is declared here too"))
    }

    fn fresh_type_name(&mut self) -> Result<(&'s str, Option<usize>)> {
        if BUILT_IN_TYPES.contains(&self.text()) {
            return Err(self.error(Code::DuplicateName, format!("`{}` is built in", self.text()), self.at));
        }
        self.fresh_name(NameKind::Type, |this| &this.scope.data)
    }

    /// Brings the parameters of a `data` or a `type` into scope.
    fn formals(&mut self) -> Result<Counts> {
        let outer = self.scope.counts;
        if self.eat(Kind::OpenParen) {
            self.list(Self::binder)?;
            while self.eat(Kind::Semicolon) {
                self.list(Self::binder)?;
            }
            self.expect(Kind::CloseParen, "`,`, `;` or `)`")?;
        }
        self.bound_since(outer)
    }

    fn define(&mut self, rest: Rest) -> Result<()> {
        match rest {
            Rest::Nothing => {}
            Rest::Alias => self.alias()?,
            Rest::Exception(index) => {
                self.module.exceptions[index].payload = self.optional_list(Self::ty)?.unwrap_or_default();
            }
            Rest::Import(index) => {
                self.expect(Kind::Colon, "`:` and the type of the import")?;
                self.module.imports[index].ty = self.ty()?;
            }
            Rest::Data(index) => self.define_data(index)?,
        }
        Ok(())
    }

    /// What follows `type`. In a block, an alias may shadow another.
    pub(super) fn alias(&mut self) -> Result<()> {
        let (name, token) = self.fresh_type_name()?;
        if self.blocks.is_empty() {
            self.refuse_twice(self.at - 1, self.scope.aliases.find(name).and_then(|earlier| earlier.token))?;
        }
        let mark = self.scope.mark();
        let alias = self.formals().and_then(|params| {
            self.expect(Kind::Equals, "`=`")?;
            Ok(NamedType::Alias { outer: mark.counts, params, answer: self.answer()? })
        });
        self.scope.restore(mark);
        self.scope.aliases.bind(name, *alias.as_ref().unwrap_or(&NamedType::Broken), token);
        alias.map(|_| ())
    }

    fn define_data(&mut self, index: usize) -> Result<()> {
        if matches!(self.peek(), Kind::Semicolon | Kind::EndOfFile) || self.source.starts_statement(self.at) {
            self.module.data[index].is_abstract = true;
            return Ok(());
        }
        let mark = self.scope.mark();
        // The place is written after the parameters, but is region 0.
        let sign = if self.peek() == Kind::OpenParen { self.source.skip(self.at) } else { self.at };
        let place = (self.source.kind(sign) == Kind::At).then_some(sign + 1);
        self.bind_region(place);
        self.formals()?;
        if self.eat(Kind::At) {
            self.name()?;
        }
        self.expect(Kind::Equals, "`=`")?;
        self.eat(Kind::Bar);
        loop {
            let (name, token) = self.fresh_name(NameKind::Constructor, |this| &this.scope.variants[index])?;
            let (names, fields): (Vec<_>, _) =
                self.optional_list(|this| this.field(index))?.into_iter().flatten().unzip();
            token.into_iter().for_each(|token| self.note_part(token, index));
            let field_names = self.field_names(&names)?;
            self.add_variant(index as u32, name, token, fields);
            if let Some(added) = self.module.data[index].variants.last_mut() {
                added.field_names = field_names;
            }
            if !self.eat(Kind::Bar) {
                // A file of very many small types would otherwise be mostly spare capacity.
                self.module.data[index].variants.shrink_to_fit();
                self.scope.variants[index].shrink_to_fit();
                self.scope.restore(mark);
                return Ok(());
            }
        }
    }

    /// A field of the type `data`, and the token of its name if it has one.
    fn field(&mut self, data: usize) -> Result<(Option<usize>, Field)> {
        // A field may be called `mut`.
        let mutable = self.peek_second() != Kind::Colon && self.eat_word("mut");
        let mut name = None;
        if self.peek_second() == Kind::Colon {
            name = Some(self.name()?);
            self.advance();
        }
        let ty = self.ty()?;
        if let Some(name) = name {
            self.note_binder(name, NameKind::Field);
            self.note_part(name, data);
        }
        Ok((name, Field { ty, mutable }))
    }

    fn field_names(&self, tokens: &[Option<usize>]) -> Result<Vec<String>> {
        let mut earlier = Bindings::default();
        let mut names = Vec::new();
        let lacks_one = tokens.contains(&None);
        for &token in tokens.iter().flatten() {
            if lacks_one {
                return Err(self.error(Code::UnexpectedToken, "a variant names all of its fields or none", token));
            }
            let name = self.declared_name(token)?;
            self.refuse_twice(token, earlier.find(name).and_then(|twin| twin.token))?;
            earlier.bind(name, (), Some(token));
            names.push(name.to_string());
        }
        Ok(names)
    }
}
