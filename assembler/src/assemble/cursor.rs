//! Moving through the tokens.

use seck_spec::{Code, Diagnostic, Result};

use super::Assembler;
use crate::lexer::Kind;

impl<'s> Assembler<'s> {
    pub(super) fn peek(&self) -> Kind {
        self.source.kind(self.at)
    }

    pub(super) fn peek_second(&self) -> Kind {
        self.source.kind(self.at + 1)
    }

    pub(super) fn text(&self) -> &'s str {
        self.source.text(self.at)
    }

    /// Takes the next token, and gives its index.
    pub(super) fn advance(&mut self) -> usize {
        self.at += 1;
        self.at - 1
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.at += usize::from(found);
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.text() == word && self.eat(Kind::Name)
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Result<usize> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        // The end of the file is often a line of its own, with nothing to show.
        let shown = if self.peek() == Kind::EndOfFile { self.at.saturating_sub(1) } else { self.at };
        let message = format!("expected {wanted}, found {}", self.source.describe(self.at));
        self.error(Code::UnexpectedToken, message, shown)
    }

    pub(super) fn error(&self, code: Code, message: impl Into<String>, token: usize) -> Diagnostic {
        Diagnostic::new(code, message).at(self.source.span(token))
    }

    /// One item or more, with commas between them.
    pub(super) fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// As [`Assembler::commas`], but with no items if the list ends at once.
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let is_empty = self.peek().is_closer() || matches!(self.peek(), Kind::Semicolon | Kind::Greater);
        if is_empty { Ok(Vec::new()) } else { self.commas(item) }
    }

    /// A list in parentheses, if there is one, no longer than the limit on width.
    pub(super) fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Option<Vec<T>>> {
        if !self.eat(Kind::OpenParen) {
            return Ok(None);
        }
        let items = self.list(item)?;
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        self.limits.check_width(items.len())?;
        Ok(Some(items))
    }

    /// An operand in any number of parentheses. The innermost pair of `(())` is itself the operand.
    pub(super) fn operand<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut open = 0;
        while self.peek_second() != Kind::CloseParen && self.eat(Kind::OpenParen) {
            open += 1;
        }
        let operand = read(self)?;
        for _ in 0..open {
            self.expect(Kind::CloseParen, "`)`")?;
        }
        Ok(operand)
    }

    pub(super) fn name(&mut self) -> Result<usize> {
        self.expect(Kind::Name, "a name")
    }
}
