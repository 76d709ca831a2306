//! Parses patterns, from the loosest form to the tightest.

use super::Parser;
use super::ast::{Literal, Path, Pattern, PatternKind};
use super::lexer::Token;
use super::sugar::At;
use crate::error::{Error, Result};
use crate::meter::Held;

fn cons(head: Pattern, tail: Pattern) -> Pattern {
    let at = At(head.span.to(tail.span));
    at.constructed("::", Some(at.pattern(PatternKind::Tuple(vec![head, tail]))))
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Result<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let mut pattern = parser.cons_pattern()?;
            loop {
                parser.inner_attributes()?;
                let kind = if parser.eat("as") {
                    PatternKind::Alias(Box::new(pattern), parser.value_name()?)
                } else if parser.symbol() == "," {
                    parser.tuple_pattern(pattern)?.kind
                } else if parser.eat("|") {
                    let mut choices = parser.separated("|", |parser| {
                        let first = parser.cons_pattern()?;
                        parser.tuple_pattern(first)
                    })?;
                    choices.insert(0, pattern);
                    PatternKind::Or(choices)
                } else if parser.eat("::") {
                    cons(pattern, parser.cons_pattern()?).kind
                } else {
                    return Ok(pattern);
                };
                parser.deepen()?;
                pattern = Pattern { _held: Held::default(), kind, span: parser.since(start) };
            }
        })
    }

    fn tuple_pattern(&mut self, first: Pattern) -> Result<Pattern> {
        if !self.eat(",") {
            return Ok(first);
        }
        let start = first.span;
        let mut parts = self.separated(",", Parser::cons_pattern)?;
        parts.insert(0, first);
        Ok(Pattern { _held: Held::default(), kind: PatternKind::Tuple(parts), span: self.since(start) })
    }

    fn cons_pattern(&mut self) -> Result<Pattern> {
        let head = self.constructor_pattern()?;
        if self.eat("::") { Ok(cons(head, self.nested(Parser::cons_pattern)?)) } else { Ok(head) }
    }

    fn constructor_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let kind = if self.eat("exception") {
            PatternKind::Exception(Box::new(self.nested(Parser::constructor_pattern)?))
        } else if let Token::Upper(_) = self.peek() {
            let path = Path::new(self.qualifier(), self.upper_name("a constructor")?);
            let argument = self.starts_pattern().then(|| self.nested(Parser::constructor_pattern)).transpose()?;
            PatternKind::Construct(path, argument.map(Box::new))
        } else {
            return self.simple_pattern();
        };
        Ok(Pattern { _held: Held::default(), kind, span: self.since(start) })
    }

    pub(super) fn starts_pattern(&self) -> bool {
        matches!(self.peek(), Token::Lower(_) | Token::Upper(_) | Token::Literal(_))
            || matches!(self.symbol(), "_" | "(" | "[" | "[|" | "{" | "-")
    }

    pub(super) fn simple_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            _ if self.peek_operator_name().is_some() => PatternKind::Var(self.value_name()?),
            Token::Lower(_) => PatternKind::Var(self.value_name()?),
            Token::Upper(_) => {
                PatternKind::Construct(Path::new(self.qualifier(), self.upper_name("a constructor")?), None)
            }
            Token::Literal(_) | Token::Symbol("-" | "+") => self.literal_pattern()?,
            _ => self.bracketed_pattern()?,
        };
        Ok(Pattern { _held: Held::default(), kind, span: self.since(start) })
    }

    fn literal_pattern(&mut self) -> Result<PatternKind> {
        let negative = !self.eat("+") && self.eat("-");
        let literal = match self.peek() {
            Token::Literal(Literal::Int(value)) if negative => Literal::Int(value.wrapping_neg()),
            Token::Literal(Literal::Float(value)) if negative => Literal::Float(-value),
            Token::Literal(literal) if !negative => literal.clone(),
            _ => return Err(self.unexpected("a number")),
        };
        self.advance();
        if let (&Literal::Char(one), "..", &Token::Literal(Literal::Char(other))) =
            (&literal, self.symbol(), self.peek_at(1))
        {
            self.at += 2;
            return Ok(PatternKind::Range(one.min(other), one.max(other)));
        }
        Ok(PatternKind::Literal(literal))
    }

    fn bracketed_pattern(&mut self) -> Result<PatternKind> {
        Ok(if self.eat("_") {
            PatternKind::Any
        } else if self.eat("(") {
            if self.eat(")") {
                return Ok(PatternKind::Literal(Literal::Unit));
            }
            if self.symbol() == "type" {
                return Err(Error::unsupported(self.span(), "locally abstract types"));
            }
            let inner = self.pattern()?;
            let kind = if self.eat(":") { PatternKind::Typed(Box::new(inner), self.type_expr()?) } else { inner.kind };
            self.expect(")")?;
            kind
        } else if self.eat("[") {
            let elements =
                self.nested(|parser| parser.elements("]", |parser| parser.deepen().and_then(|()| parser.pattern())))?;
            let nil = At(self.tokens[self.at - 1].1).constructed("[]", None);
            elements.into_iter().rfold(nil, |tail, head| cons(head, tail)).kind
        } else if self.eat("[|") {
            PatternKind::Array(self.elements("|]", Parser::pattern)?)
        } else if self.eat("{") {
            if matches!(self.symbol(), "_" | "}") {
                return Err(self.unexpected("a field"));
            }
            PatternKind::Record(self.elements("}", Parser::field_pattern)?.into_iter().flatten().collect())
        } else {
            return Err(self.unexpected("a pattern"));
        })
    }

    fn field_pattern(&mut self) -> Result<Option<(Path, Pattern)>> {
        if self.eat("_") {
            return Ok(None);
        }
        let at = At(self.span());
        let field = self.lower_path("a field")?;
        let ty = self.eat(":").then(|| self.type_expr()).transpose()?;
        let mut pattern = if self.eat("=") { self.pattern()? } else { at.binder(&field.name) };
        if let Some(ty) = ty {
            pattern = at.pattern(PatternKind::Typed(Box::new(pattern), ty));
        }
        Ok(Some((field, pattern)))
    }
}
