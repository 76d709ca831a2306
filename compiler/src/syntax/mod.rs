//! The pass `parse`: text to syntax, by recursive descent. This file has what the parts of the parser share.
//!
//! ```text
//! let f = function [] -> 0 | _ -> a.(1)
//!     becomes    (let (= f (fun (%argument) (match %argument (case ([]) 0) (case _ (Array.get a 1))))))
//! ```

pub mod ast;
mod expressions;
pub mod format;
mod items;
mod lexer;
mod patterns;
pub mod sugar;
mod types;

use std::ops::Range;

use seck_spec::Code;
use seck_spec::text::excerpt;

use crate::error::{Error, Result};
use crate::library::MODULES;
use crate::meter::{self, Account};
use crate::span::{File, Span};
use ast::{Item, Name, Path};
use lexer::Token;

/// How deeply syntax may nest. Every later pass recurses about this deep.
pub const MAX_DEPTH: usize = 5_000;

pub struct Parsed {
    pub items: Vec<Item>,
    pub warnings: Vec<Error>,
    /// The bytes that the program would take if each run of comments and blanks were one space.
    pub size: usize,
}

pub fn parse_program(text: &str) -> Result<Parsed> {
    let tokens = lexer::tokens(text, File::MAIN, 0)?;
    let gaps = tokens.windows(2).filter(|pair| pair[0].1.end < pair[1].1.start).count();
    let size = gaps + tokens.iter().map(|(_, span)| (span.end - span.start) as usize).sum::<usize>();
    meter::allow_for(size);
    let _tokens = Account::of(size_of_val(&tokens[..]));
    let mut parser = Parser { tokens, at: 0, depth: 0 };
    Ok(Parsed { items: parser.program()?, warnings: parser.unknown_attributes(), size })
}

/// Parses the bytes `part` of a module of the library.
pub fn parse_library(module: usize, part: Range<usize>) -> Result<Vec<Item>> {
    let tokens = lexer::tokens(&MODULES[module].1[..part.end], File::Library(module as u8), part.start)?;
    Parser { tokens, at: 0, depth: 0 }.program()
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    depth: usize,
}

/// The part of OCaml, outside its core, that a token belongs to.
fn foreign_feature(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "module" | "struct" | "sig" | "include" | "val" => "modules",
        "functor" => "functors",
        "class" | "object" | "new" | "method" | "inherit" | "initializer" | "virtual" => "objects and classes",
        "#" => "objects and toplevel directives",
        "~" | "?" => "labelled and optional arguments",
        "`" => "polymorphic variants",
        ":>" => "coercions",
        "constraint" => "type constraints",
        "private" => "private types",
        "+=" | ".." => "extensible variants",
        "%" => "extension nodes",
        "lazy" => "lazy patterns",
        _ if symbol.starts_with("and") && symbol != "and" => "binding operators that begin with `and`",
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
            Token::Literal(_) => "a literal".into(),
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
            // The attribute of a field may follow its semicolon.
            self.inner_attributes()?;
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

    /// Reads `Module.`, if that is next.
    fn qualifier(&mut self) -> Option<Name> {
        let mut module = None;
        while let (&Token::Upper(name), Token::Symbol(".")) = (self.peek(), self.peek_at(1)) {
            module = Some(name.into());
            self.at += 2;
        }
        module
    }

    fn lower_path(&mut self, wanted: &str) -> Result<Path> {
        Ok(Path::new(self.qualifier(), self.lower_name(wanted)?))
    }

    /// The operator, if one in parentheses is next.
    fn peek_operator_name(&self) -> Option<&'a str> {
        let (Token::Symbol("("), &Token::Symbol(name), Token::Symbol(")")) =
            (self.peek(), self.peek_at(1), self.peek_at(2))
        else {
            return None;
        };
        (lexer::infix(name).is_some() || lexer::is_prefix(name) || lexer::is_binding_operator(name)).then_some(name)
    }

    fn value_name(&mut self) -> Result<Name> {
        let Some(operator) = self.peek_operator_name() else { return self.lower_name("a name") };
        self.at += 3;
        Ok(operator.into())
    }
}
