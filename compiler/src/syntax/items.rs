//! Parses definitions: the items of a structure, and what follows a `let`.

use super::Parser;
use super::ast::{Binding, ExprKind, External, Item, Literal, Name};
use super::lexer::Token;
use super::sugar::{At, binding};
use crate::error::Result;

impl Parser<'_> {
    /// Up to `end`, or the end of the file.
    pub(super) fn items(&mut self) -> Result<Vec<Item>> {
        let mut items = vec![];
        let mut separated = true;
        loop {
            let start = self.at;
            match self.symbol() {
                _ if *self.peek() == Token::End => return Ok(items),
                "end" => return Ok(items),
                ";;" => self.advance(),
                "let" => {
                    self.advance();
                    self.top_level_let(&mut items)?;
                }
                "type" => {
                    self.advance();
                    let (declarations, recursive) = self.type_declarations("=")?;
                    items.push(Item::Types { declarations, recursive });
                }
                "exception" | "open" | "module" => self.definition(&mut items)?,
                "include" => {
                    self.advance();
                    items.push(Item::Include(self.module_expr()?));
                }
                "external" => items.push(Item::External(self.external()?)),
                _ if separated || self.symbol() == "letfun" => items.push(Item::Do(self.sequence()?)),
                _ => return Err(self.unexpected("a definition or `;;`")),
            }
            separated = self.tokens[start].0 == Token::Symbol(";;");
        }
    }

    /// A definition, or if `in` follows it, an expression.
    fn top_level_let(&mut self, items: &mut Vec<Item>) -> Result<()> {
        let start = self.tokens[self.at - 1].1;
        let count = items.len();
        self.definition(items)?;
        if self.eat("in") {
            let local = items.split_off(count);
            items.push(Item::Do(self.sequence_after(local, start)?));
        }
        Ok(())
    }

    fn string(&mut self) -> Option<Name> {
        let Token::Literal(Literal::Str(bytes)) = self.peek() else { return None };
        let text = String::from_utf8_lossy(bytes).into();
        self.advance();
        Some(text)
    }

    pub(super) fn external(&mut self) -> Result<External> {
        self.advance();
        let name = self.value_name()?;
        self.expect(":")?;
        let ty = self.type_expr()?;
        self.expect("=")?;
        let target = self.string().ok_or_else(|| self.unexpected("the name of an import, in quotes"))?;
        // OCaml may be given a second name, for its native code.
        while self.string().is_some() {}
        let capability =
            |parser: &mut Self| parser.string().ok_or_else(|| parser.unexpected("a capability, in quotes"));
        let capabilities =
            self.attribute("capability").map(|listed| Self::listed_in(listed, capability)).transpose()?;
        let mut raises = vec![];
        for listed in self.attributes_named("raises") {
            raises.extend(Self::listed_in(listed, |parser| {
                let start = parser.span();
                Ok((parser.upper_path("an exception")?, parser.since(start)))
            })?);
        }
        Ok(External { name, ty, target, capabilities, raises })
    }

    /// What follows `let`, or an `exception`, `open` or `module` in a structure.
    pub(super) fn definition(&mut self, items: &mut Vec<Item>) -> Result<()> {
        let item = if self.eat("open") {
            self.eat("!");
            Item::Open(self.module_expr()?)
        } else if self.eat("module") {
            self.module_definition()?
        } else if self.eat("exception") {
            self.exception(items)?
        } else {
            let by_name = self.symbol() == "%" && *self.peek_at(1) == Token::Lower("name");
            self.at += if by_name { 2 } else { 0 };
            let exported = self.attribute("export").is_some();
            let is_test = self.attribute("test").is_some();
            let recursive = self.eat("rec");
            let mut bindings = self.separated("and", Parser::binding)?;
            bindings[0].exported |= exported;
            bindings[0].is_test |= is_test;
            match (recursive, by_name) {
                (true, _) => Item::LetRec(bindings),
                (false, true) => Item::LetName(bindings),
                (false, false) => Item::Let(bindings),
            }
        };
        items.push(item);
        Ok(())
    }

    fn exception(&mut self, items: &mut Vec<Item>) -> Result<Item> {
        let mut declarations = vec![];
        let variant = self.variant("exn", &[], &mut declarations)?;
        if variant.fields.is_empty() && self.eat("=") {
            let start = self.span();
            return Ok(Item::ExceptionAlias(variant.name, self.upper_path("an exception")?, self.since(start)));
        }
        items.extend((!declarations.is_empty()).then_some(Item::Types { declarations, recursive: true }));
        Ok(Item::Exception(variant))
    }

    pub(super) fn binding(&mut self) -> Result<Binding> {
        let mut exported = self.attribute("export").is_some();
        let mut is_test = self.attribute("test").is_some();
        let start = self.at;
        let named = matches!(self.peek(), Token::Lower(_)) || self.peek_operator_name().is_some();
        let mut pattern = if named { self.simple_pattern()? } else { self.pattern()? };
        if named && matches!(self.symbol(), "," | "::" | "as" | "|") {
            self.at = start;
            pattern = self.pattern()?;
        }
        let value = self.function_body("=", pattern.span)?;
        exported |= self.attribute("export").is_some_and(|attribute| !attribute.is_inner);
        is_test |= self.attribute("test").is_some_and(|attribute| !attribute.is_inner);
        Ok(Binding { exported, is_test, ..binding(pattern, value) })
    }

    /// After `letfun`.
    pub(super) fn private_state(&mut self) -> Result<ExprKind> {
        let functions = self.separated("and", Parser::binding)?;
        self.expect("with")?;
        let cells = self.separated("and", |parser| {
            let at = At(parser.span());
            let name = parser.lower_name("the name of a cell")?;
            parser.expect("=")?;
            if *parser.peek() != Token::Lower("sref") {
                return Err(parser.unexpected("`sref`"));
            }
            parser.advance();
            Ok(binding(at.binder(&name), at.stdlib("ref", vec![parser.expr()?])))
        })?;
        self.expect("in")?;
        Ok(ExprKind::Private(functions, cells, Box::new(self.sequence()?)))
    }
}
