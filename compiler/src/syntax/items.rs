//! Parses definitions: the items of a program, and what follows a `let`.

use super::Parser;
use super::ast::{Binding, Expr, ExprKind, External, Item, Literal, Name};
use super::lexer::Token;
use super::sugar::{At, binding};
use crate::error::{Error, Result};

/// The two that mean something here, and those of OCaml that do not change what a program does.
const KNOWN_ATTRIBUTES: &str = "export capability alert boxed deprecated immediate inline inlined local noalloc ocaml \
    specialise specialised tail_mod_cons tailcall unboxed unroll unrolled untagged warnerror warning";

/// `[@name "text"]`.
pub(super) struct Attribute<'a> {
    name: &'a str,
    text: Option<Name>,
}

impl<'a> Parser<'a> {
    pub(super) fn program(&mut self) -> Result<Vec<Item>> {
        let mut items = vec![];
        let mut separated = true;
        loop {
            self.attributes()?;
            let start = self.at;
            match self.symbol() {
                _ if *self.peek() == Token::End => return Ok(items),
                ";;" => self.advance(),
                "let" => {
                    let count = items.len();
                    self.advance();
                    self.definition(&mut items)?;
                    if self.symbol() == "in" {
                        items.truncate(count);
                        self.at = start;
                        items.push(Item::Do(self.sequence()?));
                    }
                }
                "type" => {
                    self.advance();
                    items.push(self.type_declarations()?);
                }
                "exception" | "open" => self.definition(&mut items)?,
                "external" => items.push(self.external()?),
                _ if separated || self.symbol() == "letfun" => items.push(Item::Do(self.sequence()?)),
                _ => return Err(self.unexpected("a definition or `;;`")),
            }
            separated = self.tokens[start].0 == Token::Symbol(";;");
        }
    }

    pub(super) fn attributes(&mut self) -> Result<Vec<Attribute<'a>>> {
        self.attributes_opened_by(&["[@", "[@@", "[@@@"])
    }

    /// Passes the attributes of an expression, a pattern, a type, a constructor or a field.
    pub(super) fn inner_attributes(&mut self) -> Result<()> {
        self.attributes_opened_by(&["[@"]).map(drop)
    }

    fn attributes_opened_by(&mut self, openers: &[&str]) -> Result<Vec<Attribute<'a>>> {
        let mut attributes = vec![];
        while openers.iter().any(|opener| self.eat(opener)) {
            let &Token::Lower(name) = self.peek() else { return Err(self.unexpected("the name of an attribute")) };
            self.advance();
            attributes.push(Attribute { name, text: self.string() });
            let mut open = 1;
            while open > 0 {
                match self.peek() {
                    Token::End => return Err(self.unexpected("`]`")),
                    Token::Symbol("[" | "[@" | "[@@") => open += 1,
                    Token::Symbol("]") => open -= 1,
                    _ => {}
                }
                self.advance();
            }
        }
        Ok(attributes)
    }

    pub(super) fn unknown_attributes(&self) -> Vec<Error> {
        let warn = |pair: &[(Token, crate::span::Span)]| match *pair {
            [(Token::Symbol("[@" | "[@@" | "[@@@"), _), (Token::Lower(name), span)]
                if !KNOWN_ATTRIBUTES.split(' ').any(|known| known == name) =>
            {
                let message = format!("the attribute `{}` is unknown, and is ignored", seck_spec::text::excerpt(name));
                let warning = Error::new(seck_spec::Code::SourceInvalid, span, message);
                Some(warning.note("the attributes that have a meaning are `export` and `capability`"))
            }
            _ => None,
        };
        self.tokens.windows(2).filter_map(warn).collect()
    }

    fn string(&mut self) -> Option<Name> {
        let Token::Literal(Literal::Str(bytes)) = self.peek() else { return None };
        let text = String::from_utf8_lossy(bytes).into();
        self.advance();
        Some(text)
    }

    fn external(&mut self) -> Result<Item> {
        self.advance();
        let name = self.value_name()?;
        self.expect(":")?;
        let ty = self.type_expr()?;
        self.expect("=")?;
        let target = self.string().ok_or_else(|| self.unexpected("the name of an import, in quotes"))?;
        let capability = self.attributes()?.into_iter().find(|found| found.name == "capability").and_then(|it| it.text);
        Ok(Item::External(External { name, ty, target, capability }))
    }

    /// What follows `let`, or an `exception` or `open` at the top.
    pub(super) fn definition(&mut self, items: &mut Vec<Item>) -> Result<()> {
        let span = self.span();
        let item = if self.eat("open") {
            self.eat("!");
            Item::Open(self.upper_name("a module")?, self.since(span))
        } else if self.eat("exception") {
            let mut declarations = vec![];
            let variant = self.variant("exn", &[], &mut declarations)?;
            if self.symbol() == "=" {
                return Err(Error::unsupported(self.span(), "second names for exceptions"));
            }
            items.push(Item::Types { declarations, recursive: true });
            Item::Exception(variant)
        } else {
            let by_name = self.symbol() == "%" && *self.peek_at(1) == Token::Lower("name");
            self.at += if by_name { 2 } else { 0 };

            let exported = self.export_attribute()?;
            let recursive = self.eat("rec");
            let mut bindings = self.separated("and", Parser::binding)?;
            bindings[0].exported |= exported;
            match (recursive, by_name) {
                (true, _) => Item::LetRec(bindings),
                (false, true) => Item::LetName(bindings),
                (false, false) => Item::Let(bindings),
            }
        };
        items.push(item);
        Ok(())
    }

    fn export_attribute(&mut self) -> Result<bool> {
        Ok(self.attributes()?.iter().any(|attribute| attribute.name == "export"))
    }

    pub(super) fn binding(&mut self) -> Result<Binding> {
        let mut exported = self.export_attribute()?;
        let start = self.at;
        let named = matches!(self.peek(), Token::Lower(_)) || self.peek_operator_name().is_some();
        let mut pattern = if named { self.simple_pattern()? } else { self.pattern()? };
        if named && matches!(self.symbol(), "," | "::" | "as" | "|") {
            self.at = start;
            pattern = self.pattern()?;
        }
        let value = self.function_body("=", pattern.span)?;
        exported |= self.export_attribute()?;
        Ok(Binding { exported, ..binding(pattern, value) })
    }

    /// Parameters, perhaps a result type, `arrow`, and a body.
    pub(super) fn function_body(&mut self, arrow: &str, start: crate::span::Span) -> Result<Expr> {
        self.nested(|parser| {
            let mut params = vec![];
            while parser.starts_pattern() {
                parser.deepen()?;
                params.push(parser.simple_pattern()?);
            }
            let read = if arrow == "=" { Parser::annotation } else { Parser::applied_type };
            let ty = parser.eat(":").then(|| read(parser)).transpose()?;
            parser.expect(arrow)?;
            let mut body = parser.sequence()?;
            if let Some(ty) = ty {
                body = At(body.span).expr(ExprKind::Typed(Box::new(body), ty));
            }
            Ok(At(parser.since(start)).fun(params, body))
        })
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
