//! Instructions that hold no code.

use seck_spec::text::plural;
use seck_spec::{Code, Counts, Diagnostic, FloatBits, Instr, Region, Result, StringId, Type};

use super::{Assembler, declarations};
use crate::holes::Exit;
use crate::lexer::Kind;
use crate::literal;
use crate::occurrences::NameKind;

/// Words of the text that are not in the instruction table.
const SUGAR: [&str; 6] = ["let", "nil", "call", "break", "continue", "return"];

/// What other assemblers call some instructions.
const SYNONYMS: [(&str, &str); 14] = [
    ("push", "quote"),
    ("const", "quote"),
    ("pop", "drop"),
    ("ret", "return"),
    ("apply", "app"),
    ("if", "cond"),
    ("match", "case"),
    ("loop", "while"),
    ("mod", "rem"),
    ("load", "fetch"),
    ("store", "assign"),
    ("throw", "raise"),
    ("shift", "shift0"),
    ("reset", "reset0"),
];

impl Assembler<'_> {
    pub(super) fn instruction(&mut self) -> Result<()> {
        if self.peek() == Kind::OpenBrace {
            return self.begin_braces();
        }
        let token = self.expect(Kind::Name, "an instruction")?;
        self.note_use(token, NameKind::Instruction, None);
        match self.source.text(token) {
            "nil" => Ok(()),
            "frame" => {
                let name = (self.peek() == Kind::OpenParen).then(|| self.operand(Self::name)).transpose()?;
                self.frame(name, false, self.span())
            }
            "let" => self.commas(Self::name).and_then(|names| self.begin_let(&names)),
            "cond" => self.begin_cond(),
            "while" => self.begin_while(),
            "case" => self.begin_case(),
            "attempt" => self.begin_attempt(),
            "try" => self.begin_try(),
            "letregion" => self.begin_letregion(),
            "fn" => self.in_header(|this| this.begin_core_function(Instr::Fn)),
            "rfn" => self.in_header(Self::begin_rfn),
            "func" => self.in_header(Self::begin_func),
            "export" if self.text() == "func" => self.in_header(Self::begin_group),
            "rec" => self.in_header(Self::begin_rec),
            "reset0" => self.begin_reset0(),
            "shift0" => self.begin_shift0(false),
            "shift0_scoped" => self.begin_shift0(true),
            "type" if !self.blocks.is_empty() => self.in_header(Self::alias),
            "call" => self.call(),
            "do" if self.peek() != Kind::OpenBrace => self.statement_with_unit(),
            "break" => self.exit(Exit::Break),
            "continue" => self.exit(Exit::Continue),
            "return" => self.exit(Exit::Return),
            _ => self.plain_instruction(token).and_then(|instr| self.emit(instr)),
        }
    }

    pub(super) fn plain_instruction(&mut self, token: usize) -> Result<Instr> {
        let word = self.source.text(token);
        Ok(match word {
            "quote" => self.operand(Self::literal)?,
            "fetch" => self.operand(|this| this.entry(Instr::Fetch, true))?,
            "assign" => self.operand(|this| this.entry(Instr::Assign, false))?,
            "app" => Instr::App(self.count_or(1)?),
            "fail" => Instr::Fail(self.count_or(0)?),
            "field" => Instr::Field(self.field_operand()?),
            "set_field" => Instr::SetField(self.field_operand()?),
            "tuple" => Instr::Tuple(self.count()?, self.place_or_heap()?),
            "array_of" => Instr::ArrayOf(self.count()?, self.ty()?),
            "tapp" => Instr::Tapp(self.args().and_then(|args| self.intern_args(args))?),
            "cast" => Instr::Cast(self.ty()?),
            "borrow" => Instr::Borrow(self.ty()?),
            "answer" => Instr::Answer(self.answer()?),
            "make" => self.make()?,
            "raise" => Instr::Raise(self.exception()?.unwrap_or_default()),
            "trap" => Instr::Trap(self.operand(Self::string)?),
            "host" => self.operand(Self::host)?,
            "export" if self.peek() == Kind::String => Instr::Export(self.string()?),
            "export" => self.name().map(|name| self.export(name))?,
            "resetregion" => Instr::ResetRegion(self.region_operand()?),
            "seal" => Instr::Seal(self.region_operand()?),
            _ => match Instr::allocating(word) {
                Some(make) => make(self.region_operand()?),
                None => Instr::bare(word).ok_or_else(|| self.not_an_instruction(token))?,
            },
        })
    }

    fn not_an_instruction(&self, token: usize) -> Diagnostic {
        let word = self.source.text(token);
        let misplaced =
            |note: &str| self.error(Code::UnexpectedToken, format!("`{word}` does not belong here"), token).note(note);
        if declarations::KEYWORDS.contains(&word) {
            return misplaced("a declaration stands outside all blocks, at the start of a line or after `;`");
        }
        if word == "use" {
            return misplaced("it stands at the top of the file, with plain names after it, as in `use list, money`");
        }
        if self.source.text(token.saturating_sub(1)) == "do" && SUGAR.contains(&word) {
            return misplaced("`do` takes one instruction that holds no code, or a `call`");
        }
        if Instr::table().any(|(_, mnemonic)| mnemonic == word) {
            return misplaced(
                "blocks are written like `cond { … } else { … }`, `while { … } do { … }` and `try { … } catch _ { … }`",
            );
        }
        let known = Instr::table().map(|(_, mnemonic)| mnemonic).chain(SUGAR).chain(declarations::KEYWORDS);
        let error = self.unknown("instruction", token, known);
        if self.environment.names.find(word).is_some() || self.scope.imports.find(word).is_some() {
            return error.help(format!("to push its value, write `fetch {word}`; to call it, `call {word}`"));
        }
        if self.is_qualifier() && self.peek_second() == Kind::Name {
            return error.help(format!("to call it, write `call {word}.{}`", self.source.text(self.at + 1)));
        }
        match SYNONYMS.iter().find(|(other, _)| *other == word) {
            Some((_, ours)) => error.help(format!("did you mean `{ours}`?")),
            None => error,
        }
    }

    fn frame(&mut self, name: Option<usize>, scoped: bool, span: seck_spec::Span) -> Result<()> {
        self.emit_at(Instr::Frame, span)?;
        self.record_names([name]);
        self.add_entry(name, scoped);
        Ok(())
    }

    pub(super) fn add_entry(&mut self, token: Option<usize>, scoped: bool) {
        let name = token.map(|token| self.source.text(token)).filter(|&name| scoped || name != "_");
        self.environment.push(name, token, scoped);
        if let Some(token) = token {
            self.note_binder(token, NameKind::Entry);
        }
    }

    fn begin_let(&mut self, names: &[usize]) -> Result<()> {
        self.bind_values(names)?;
        if self.blocks.is_empty() {
            names.iter().for_each(|&name| self.note_outermost_entry(name));
        }
        Ok(())
    }

    /// Names the top values of the stack until the closing brace.
    pub(super) fn bind_values(&mut self, names: &[usize]) -> Result<()> {
        names.iter().rev().try_for_each(|&name| match self.source.text(name) {
            "_" => self.emit_at(Instr::Drop, self.source.span(name)),
            _ => self.frame(Some(name), true, self.source.span(name)),
        })
    }

    /// The names after a constructor or an exception that has `fields`, if that is known.
    pub(super) fn pattern(&mut self, fields: Option<usize>) -> Result<Vec<usize>> {
        let owner = self.at - 1;
        let Some(names) = self.optional_list(Self::name)? else { return Ok(Vec::new()) };
        if let Some(fields) = fields.filter(|&fields| fields != names.len()) {
            let (has, given) = (plural(fields, "field"), plural(names.len(), "name"));
            let message = format!("{} has {has}, but is given {given}", self.source.describe(owner));
            self.report(self.error(Code::WrongArguments, message, owner));
        }
        Ok(names)
    }

    pub(super) fn entry(&mut self, make: fn(u32) -> Instr, may_be_import: bool) -> Result<Instr> {
        if self.peek() == Kind::Number {
            let token = self.at;
            let beyond = |_| self.error(Code::NoSuchEntry, "no environment has that many entries", token);
            let index =
                u32::try_from(literal::natural(self.text()).map_err(|error| error.at(self.source.span(token)))?);
            return index.map_err(beyond).map(make).inspect(|_| self.at += 1);
        }
        let token = self.expect(Kind::Name, "the number or name of an entry")?;
        if may_be_import && self.is_qualifier() {
            return self.foreign_value(token);
        }
        if let Some(entry) = self.resolve(token, NameKind::Entry, |this| &this.environment.names) {
            let removed = || {
                self.error(
                    Code::UnknownName,
                    format!("the entry {} has been removed", self.source.describe(token)),
                    token,
                )
            };
            return self.environment.index(entry).map(make).ok_or_else(removed);
        }
        if may_be_import && let Some(import) = self.resolve(token, NameKind::Import, |this| &this.scope.imports) {
            return Ok(Instr::Host(import));
        }
        let imports = self.scope.imports.names().filter(|_| may_be_import);
        let error = self.unknown("entry", token, self.environment.names.names().chain(imports));
        let name = self.source.text(token);
        Err(match self.uses.exporter_of(name).filter(|_| may_be_import) {
            Some(file) => error.help(format!("did you mean `{file}.{name}`?")),
            None => error,
        })
    }

    fn host(&mut self) -> Result<Instr> {
        let token = self.expect(Kind::Name, "the name of an import")?;
        let import = self.resolve(token, NameKind::Import, |this| &this.scope.imports);
        import.map(Instr::Host).ok_or_else(|| self.unknown("import", token, self.scope.imports.names()))
    }

    pub(super) fn export(&mut self, name: usize) -> Instr {
        self.note_export(name);
        Instr::Export(self.intern_string(self.source.text(name).into()))
    }

    fn region_operand(&mut self) -> Result<Region> {
        self.eat(Kind::At);
        self.operand(Self::region)
    }

    fn make(&mut self) -> Result<Instr> {
        let constructor = self.constructor()?;
        let name = self.at - 1;
        let stated = (self.peek() == Kind::OpenParen).then(|| self.args()).transpose()?;
        let place = self.place_or_heap()?;
        // An unknown constructor has been reported, so what stands in for it is never seen.
        let Some(constructor) = constructor else { return Ok(Instr::Unit) };
        let data = &self.module.data[constructor.data as usize];
        let params = data.params;
        let has_fields = !data.variants[constructor.variant as usize].fields.is_empty();
        let args = match stated {
            None if has_fields && params != Counts::NONE => self.arguments_to_come(params),
            stated => stated.unwrap_or_default(),
        };
        self.check_arguments(name, params, args.counts());
        let args = self.intern_args(args)?;
        Ok(Instr::Make(self.intern(Type::Data(place, constructor.data, args))?, constructor.variant))
    }

    /// Takes a token of `kind`, and gives what `value` makes of its text.
    fn value<T>(&mut self, kind: Kind, wanted: &str, value: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let token = self.expect(kind, wanted)?;
        value(self.source.text(token)).map_err(|error| error.at(self.source.span(token)))
    }

    pub(super) fn count(&mut self) -> Result<u32> {
        let too_large = |_| Diagnostic::new(Code::BadLiteral, "this number does not fit in 32 bits");
        let count = |text: &str| u32::try_from(literal::natural(text)?).map_err(too_large);
        self.operand(|this| this.value(Kind::Number, "a number", count))
    }

    fn count_or(&mut self, default: u32) -> Result<u32> {
        if matches!(self.peek(), Kind::Number | Kind::OpenParen) { self.count() } else { Ok(default) }
    }

    fn string(&mut self) -> Result<StringId> {
        self.value(Kind::String, "a string", literal::string).map(|bytes| self.intern_string(bytes))
    }

    fn literal(&mut self) -> Result<Instr> {
        let negative = self.eat(Kind::Minus);
        if self.eat_word("inf") {
            return Ok(literal::float(f64::INFINITY, negative));
        }
        if negative || self.peek() == Kind::Number {
            return self.value(Kind::Number, "a number", |text| literal::number(text, negative));
        }
        let instr = match (self.peek(), self.text()) {
            (Kind::String, _) => return Ok(Instr::String(self.string()?, self.place_or_heap()?)),
            // To the lexer, `'a'` is a type variable.
            (kind @ (Kind::Character | Kind::TypeVariable), _) => return self.value(kind, "", literal::character),
            (Kind::Name, "nan") => return self.nan(),
            (Kind::Name, word @ ("true" | "false")) => Instr::Bool(word == "true"),
            (Kind::OpenParen, _) => Instr::Unit,
            _ => return Err(self.unexpected("a literal such as `1`, `2.5`, `true`, `()` or `\"text\"`")),
        };
        self.at = self.source.skip(self.at);
        Ok(instr)
    }

    fn nan(&mut self) -> Result<Instr> {
        self.advance();
        let bits = match self.peek() {
            Kind::OpenParen => self.operand(|this| this.value(Kind::Number, "the bits of a NaN", literal::natural))?,
            _ => literal::QUIET_NAN,
        };
        match f64::from_bits(bits).is_nan() {
            true => Ok(Instr::Float(FloatBits(bits))),
            false => Err(Diagnostic::new(Code::BadLiteral, "these are not the bits of a NaN")),
        }
    }
}
