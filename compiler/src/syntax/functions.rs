//! Parses the parameters of functions and the arguments of applications, with their labels.

use super::Parser;
use super::ast::{Expr, ExprKind, Label, Name, Pattern, PatternKind};
use super::lexer::Token;
use super::sugar::At;
use crate::error::Result;
use crate::span::Span;

impl Parser<'_> {
    /// Parameters, perhaps a result type, `arrow`, and a body.
    pub(super) fn function_body(&mut self, arrow: &str, start: Span) -> Result<Expr> {
        self.nested(|parser| {
            let mut params = vec![];
            let mut abstract_types = vec![];
            while parser.starts_pattern() || parser.starts_label() {
                parser.deepen()?;
                if parser.eat_all(&["(", "type"]) {
                    abstract_types.extend(parser.type_names(")")?);
                } else {
                    params.push(parser.parameter()?);
                }
            }
            let stated = if parser.eat_all(&[":", "type"]) {
                abstract_types.extend(parser.type_names(".")?);
                Some(parser.type_expr()?.quantified(vec![]))
            } else {
                let read = if arrow == "=" { Parser::annotation } else { Parser::applied_type };
                parser.eat(":").then(|| read(parser)).transpose()?
            };
            let coerced = parser.eat(":>").then(|| parser.type_expr()).transpose()?;
            parser.expect(arrow)?;
            let body = parser.sequence()?;
            let body = At(body.span).constrained(body, stated, coerced);
            let at = At(parser.since(start));
            let function = at.fun(params, body);
            Ok(if abstract_types.is_empty() {
                function
            } else {
                at.expr(ExprKind::Abstract(abstract_types, Box::new(function)))
            })
        })
    }

    fn type_names(&mut self, closer: &str) -> Result<Vec<Name>> {
        let mut names = vec![self.lower_name("the name of a type")?];
        while !self.eat(closer) {
            names.push(self.lower_name(&format!("`{closer}`"))?);
        }
        Ok(names)
    }

    pub(super) fn starts_label(&self) -> bool {
        matches!(self.peek(), Token::Label(..) | Token::Symbol("~" | "?"))
    }

    /// Reads `~name:` or `?name:`, if that is next.
    pub(super) fn label(&mut self) -> Option<Label> {
        let &Token::Label(name, is_optional) = self.peek() else { return None };
        self.advance();
        Some(Label { name: name.into(), is_optional })
    }

    fn parameter(&mut self) -> Result<Pattern> {
        let start = self.span();
        if !self.starts_label() {
            return self.simple_pattern();
        }
        let (label, pattern, default) = match self.label() {
            Some(label) if label.is_optional && self.symbol() == "(" => {
                self.advance();
                let pattern = self.pattern()?;
                let (pattern, default) = self.rest_of_parameter(pattern, true)?;
                (label, pattern, default)
            }
            Some(label) => (label, self.simple_pattern()?, None),
            None => {
                let is_optional = self.symbol() == "?";
                self.advance();
                let is_enclosed = self.eat("(");
                let at = At(self.span());
                let name = self.lower_name("a label")?;
                let pattern = at.binder(&name);
                let (pattern, default) =
                    if is_enclosed { self.rest_of_parameter(pattern, is_optional)? } else { (pattern, None) };
                (Label { name, is_optional }, pattern, default)
            }
        };
        Ok(At(self.since(start)).pattern(PatternKind::Labelled(label, Box::new(pattern), default.map(Box::new))))
    }

    /// `: type = default)`, of which the type and the default may be left out.
    fn rest_of_parameter(&mut self, mut pattern: Pattern, is_optional: bool) -> Result<(Pattern, Option<Expr>)> {
        if self.eat(":") {
            pattern = At(pattern.span).pattern(PatternKind::Typed(Box::new(pattern), self.type_expr()?));
        }
        let default = (is_optional && self.eat("=")).then(|| self.sequence()).transpose()?;
        self.expect(")")?;
        Ok((pattern, default))
    }

    pub(super) fn argument(&mut self) -> Result<Expr> {
        let start = self.span();
        if !self.starts_label() {
            return self.simple();
        }
        let (label, value) = match self.label() {
            Some(label) => (label, self.simple()?),
            None => {
                let is_optional = self.symbol() == "?";
                self.advance();
                let is_enclosed = self.eat("(");
                let at = At(self.span());
                let name = self.lower_name("a label")?;
                let value = if is_enclosed { self.constraints_until(")", at.var(&name))? } else { at.var(&name) };
                (Label { name, is_optional }, value)
            }
        };
        Ok(At(self.since(start)).expr(ExprKind::Labelled(label, Box::new(value))))
    }
}
