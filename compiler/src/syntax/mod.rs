//! The pass `parse`: text to syntax, by recursive descent. This file has what the parts of the parser share.
//!
//! ```text
//! let f = function [] -> 0 | _ -> a.(1)
//!     becomes    (let (= f (fun (%argument) (match %argument (case ([]) 0) (case _ (Array.get a 1))))))
//! ```

pub mod ast;
mod atoms;
mod attributes;
mod declarations;
mod expressions;
pub mod format;
mod functions;
mod items;
pub mod lexer;
mod modules;
mod numbers;
mod patterns;
mod search;
mod signatures;
pub mod sugar;
mod types;

use std::ops::Range;
use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::excerpt;

use crate::error::{Error, Result};
use crate::meter::{self, Account};
use crate::span::{File, Span};
use ast::{Clause, Item, Name, Path, Spec};
use attributes::{Attribute, Tokens};
use lexer::Token;

/// How deeply syntax may nest. Every later pass recurses about this deep.
pub const MAX_DEPTH: usize = 5_000;

/// An implementation, which is of items, or an interface, which is of specs.
pub struct Parsed<T> {
    pub items: Rc<[T]>,
    pub warnings: Vec<Error>,
    /// The bytes that the file would take if each run of comments and blanks were one space.
    pub size: usize,
}

/// Some bytes of a file.
#[derive(Clone)]
pub struct Text<'a> {
    pub whole: &'a str,
    pub file: File,
    pub part: Range<usize>,
}

impl<'a> Text<'a> {
    pub fn all(whole: &'a str, file: File) -> Text<'a> {
        Text { whole, file, part: 0..whole.len() }
    }

    pub fn implementation(&self) -> Result<Parsed<Item>> {
        self.parse(Parser::items)
    }

    pub fn interface(&self) -> Result<Parsed<Spec>> {
        self.parse(Parser::specs)
    }

    pub fn clauses(&self) -> Result<Parsed<Clause>> {
        self.parse(Parser::clauses)
    }

    fn parse<T>(&self, read: fn(&mut Parser<'a>) -> Result<Vec<T>>) -> Result<Parsed<T>> {
        let tokens = lexer::tokens(&self.whole[..self.part.end], self.file, self.part.start)?;
        let gaps = tokens.windows(2).filter(|pair| pair[0].1.end < pair[1].1.start).count();
        let size = gaps + tokens.iter().map(|(_, span)| (span.end - span.start) as usize).sum::<usize>();
        meter::allow_for(size);
        let _tokens = Account::of(size_of_val(&tokens[..]));
        let (tokens, attributes) = attributes::extract(tokens)?;
        let mut parser = Parser { tokens, attributes, at: 0, depth: 0 };
        let items = read(&mut parser)?.into();
        if *parser.peek() != Token::End {
            return Err(parser.unexpected("a definition"));
        }
        Ok(Parsed { items, warnings: attributes::warn_of_unknown(&parser.attributes), size })
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    attributes: Vec<Attribute<'a>>,
    at: usize,
    depth: usize,
}

/// The part of OCaml that a token belongs to, if that is left out.
fn foreign_feature(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "class" | "object" | "new" | "method" | "inherit" | "initializer" | "virtual" => "objects and classes",
        "#" => "objects and toplevel directives",
        "constraint" => "type constraints",
        "+=" | ".." => "extensible variants",
        "%" | "%%" => "extension nodes",
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    fn peek_at(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    fn peek(&self) -> &Token<'a> {
        self.peek_at(0)
    }

    /// The next token if it is a symbol, or else nothing.
    fn symbol(&self) -> &'a str {
        if let Token::Symbol(symbol) = self.peek() { symbol } else { "" }
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    fn advance(&mut self) {
        meter::charge(8);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.symbol() == symbol;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        if let Some(feature) = foreign_feature(self.symbol()) {
            return Error::unsupported(self.span(), feature);
        }
        let found = match self.peek() {
            Token::Lower(text) | Token::Upper(text) | Token::Symbol(text) => format!("`{}`", excerpt(text)),
            Token::TypeVar(_) => "a type variable".into(),
            Token::Literal(_) | Token::SizedInt(..) => "a literal".into(),
            Token::Label(..) => "a label".into(),
            Token::End => "the end of the file".into(),
        };
        Error::new(Code::UnexpectedToken, self.span(), format!("expected {wanted}, found {found}"))
    }

    /// Counts one more level, until the enclosing [`Parser::nested`] ends.
    fn deepen(&mut self) -> Result<()> {
        meter::charge(2);
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("the limit on the nesting of ML syntax is {MAX_DEPTH}, and this is past it");
        Err(Error::new(Code::NestingTooDeep, self.span(), message).help("name some of its parts with `let`"))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    /// One or more, with `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![parse(self)?];
        while self.eat(separator) {
            parts.push(parse(self)?);
        }
        Ok(parts)
    }

    /// Any number, with `;` between them and perhaps after the last, and then `closer`.
    fn elements<T>(&mut self, closer: &str, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![];
        while !self.eat(closer) {
            parts.push(parse(self)?);
            if !self.eat(";") {
                self.expect(closer)?;
                break;
            }
        }
        Ok(parts)
    }

    fn lower_name(&mut self, wanted: &str) -> Result<Name> {
        let &Token::Lower(name) = self.peek() else { return Err(self.unexpected(wanted)) };
        self.advance();
        Ok(name.into())
    }

    fn upper_name(&mut self, wanted: &str) -> Result<Name> {
        let &Token::Upper(name) = self.peek() else { return Err(self.unexpected(wanted)) };
        self.advance();
        Ok(name.into())
    }

    /// Reads each `Module.` that is next.
    fn qualifier(&mut self) -> Vec<Name> {
        let mut modules = vec![];
        while let (&Token::Upper(name), Token::Symbol(".")) = (self.peek(), self.peek_at(1)) {
            meter::hold(48);
            modules.push(name.into());
            self.at += 2;
        }
        modules
    }

    fn lower_path(&mut self, wanted: &str) -> Result<Path> {
        Ok(Path::new(self.qualifier(), self.lower_name(wanted)?))
    }

    fn upper_path(&mut self, wanted: &str) -> Result<Path> {
        Ok(Path::new(self.qualifier(), self.upper_name(wanted)?))
    }

    /// Whether the next tokens are these symbols.
    fn is_at(&self, symbols: &[&str]) -> bool {
        symbols.iter().enumerate().all(|(ahead, &symbol)| *self.peek_at(ahead) == Token::Symbol(symbol))
    }

    fn eat_all(&mut self, symbols: &[&str]) -> bool {
        let found = self.is_at(symbols);
        self.at += if found { symbols.len() } else { 0 };
        found
    }

    /// The operator, if one in parentheses is next, and how many tokens that is.
    fn peek_operator_name(&self) -> Option<(Name, usize)> {
        let symbol = |ahead| if let Token::Symbol(symbol) = *self.peek_at(ahead) { symbol } else { "" };
        let name = Some(symbol(1)).filter(|_| symbol(0) == "(")?;
        if lexer::is_index_operator(name) {
            let setter = if symbol(4) == "<-" { "<-" } else { "" };
            let length = if setter.is_empty() { 5 } else { 6 };
            return (symbol(length - 1) == ")").then(|| ([name, symbol(2), symbol(3), setter].concat().into(), length));
        }
        let is_operator = lexer::infix(name).is_some()
            || lexer::is_prefix(name)
            || lexer::is_binding_operator(name)
            || lexer::is_joining_operator(name);
        (symbol(2) == ")" && is_operator && name != "::").then(|| (name.into(), 3))
    }

    fn value_name(&mut self) -> Result<Name> {
        let Some((operator, length)) = self.peek_operator_name() else { return self.lower_name("a name") };
        self.at += length;
        Ok(operator)
    }

    /// After a backquote.
    fn tag_name(&mut self) -> Result<Name> {
        if let Token::Lower(_) = self.peek() { self.lower_name("a tag") } else { self.upper_name("a tag") }
    }

    /// The attributes with this name among those that come just before the next token.
    fn attributes_named(&self, name: &str) -> impl Iterator<Item = &Attribute<'a>> {
        let first = self.attributes.partition_point(|attribute| attribute.before < self.at);
        let here = self.attributes[first..].iter().take_while(|attribute| attribute.before == self.at);
        here.inspect(|_| meter::charge(1)).filter(move |attribute| attribute.name == name)
    }

    fn attribute(&self, name: &str) -> Option<&Attribute<'a>> {
        self.attributes_named(name).next()
    }

    /// Reads the payload of an attribute, which is any number of things with `,` between them.
    fn listed_in<T>(attribute: &Attribute<'a>, parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parser = Parser { tokens: attribute.payload.clone(), attributes: vec![], at: 0, depth: 0 };
        let parts = if parser.symbol() == "]" { vec![] } else { parser.separated(",", parse)? };
        if parser.symbol() == "]" { Ok(parts) } else { Err(parser.unexpected("`,` or `]`")) }
    }
}
