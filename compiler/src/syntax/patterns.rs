//! Parses patterns, from the loosest form to the tightest.

use super::Parser;
use super::ast::{Literal, Path, Pattern, PatternKind};
use super::lexer::Token;
use super::sugar::At;
use crate::error::Result;
use crate::meter::Held;

fn cons(head: Pattern, tail: Pattern) -> Pattern {
    let at = At(head.span.to(tail.span));
    let parts = at.pattern(PatternKind::Tuple(vec![head, tail]));
    at.pattern(PatternKind::Construct(Path::local("::"), Some(Box::new(parts))))
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Result<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let mut pattern = parser.cons_pattern()?;
            loop {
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
        } else if self.eat("lazy") {
            PatternKind::Lazy(Box::new(self.nested(Parser::simple_pattern)?))
        } else {
            let is_bare = matches!(self.peek(), Token::Upper(_) | Token::Symbol("`")) || self.is_at(&["(", "::"]);
            let mut kind = self.simple_pattern()?.kind;
            if let PatternKind::Construct(_, argument @ None) | PatternKind::Tag(_, argument @ None) = &mut kind
                && is_bare
                && (self.starts_pattern() || self.symbol() == "lazy")
            {
                *argument = Some(Box::new(self.nested(Parser::constructor_pattern)?));
            }
            kind
        };
        Ok(At(self.since(start)).pattern(kind))
    }

    pub(super) fn starts_pattern(&self) -> bool {
        matches!(self.peek(), Token::Lower(_) | Token::Upper(_) | Token::Literal(_) | Token::SizedInt(..))
            || matches!(self.symbol(), "_" | "(" | "[" | "[|" | "{" | "-" | "`" | "#")
    }

    pub(super) fn simple_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let mut modules = self.qualifier();
        let kind = match self.peek().clone() {
            Token::Upper(_) => PatternKind::Construct(Path::new(modules, self.upper_name("a constructor")?), None),
            _ if self.eat_all(&["(", "::", ")"]) => PatternKind::Construct(Path::new(modules, "::".into()), None),
            _ if !modules.is_empty() => {
                let name = modules.remove(modules.len() - 1);
                let inner = self.bracketed_pattern()?;
                PatternKind::Open(Path::new(modules, name), Box::new(At(self.since(start)).pattern(inner)))
            }
            _ if self.peek_operator_name().is_some() => PatternKind::Var(self.value_name()?),
            Token::Lower(_) => PatternKind::Var(self.value_name()?),
            Token::Literal(_) | Token::SizedInt(..) | Token::Symbol("-" | "+") => self.literal_pattern()?,
            _ if self.eat("`") => PatternKind::Tag(self.tag_name()?, None),
            _ if self.eat("#") => PatternKind::TagsOf(self.lower_path("a type")?),
            _ => self.bracketed_pattern()?,
        };
        Ok(At(self.since(start)).pattern(kind))
    }

    fn literal_pattern(&mut self) -> Result<PatternKind> {
        let negative = !self.eat("+") && self.eat("-");
        if let Token::SizedInt(size, value) = *self.peek() {
            self.advance();
            return Ok(PatternKind::SizedInt(size, size.wrap(if negative { value.wrapping_neg() } else { value })));
        }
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
            self.refuse_first_class_module()?;
            let inner = self.pattern()?;
            let kind = if self.eat(":") { PatternKind::Typed(Box::new(inner), self.type_expr()?) } else { inner.kind };
            self.expect(")")?;
            kind
        } else if self.eat("[") {
            let elements =
                self.nested(|parser| parser.elements("]", |parser| parser.deepen().and_then(|()| parser.pattern())))?;
            let nil = At(self.tokens[self.at - 1].1).pattern(PatternKind::Construct(Path::local("[]"), None));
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
