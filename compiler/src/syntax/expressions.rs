//! Parses expressions, with OCaml's precedences.

use seck_spec::Code;

use super::Parser;
use super::ast::{Binding, Case, Expr, ExprKind, For, Item, Literal, Name, Path};
use super::lexer::{Token, infix, is_binding_operator, is_prefix};
use super::sugar::At;
use crate::error::{Error, Result};
use crate::meter::Held;
use crate::span::Span;

/// How many levels of nesting a loop counts as, since it becomes about that many.
const LOOP_DEPTH: usize = 10;
const COMMA: u8 = 2;
const NEGATION: u8 = 11;

/// `left <- value`.
fn store(at: At, left: Expr, value: Expr) -> Result<Expr> {
    match left.kind {
        ExprKind::Field(record, field) => return Ok(at.expr(ExprKind::SetField(record, field, Box::new(value)))),
        ExprKind::Apply(function, mut args) => {
            if let ExprKind::Var(Path { module: Some(module), name, .. }) = &function.kind
                && &**name == "get"
            {
                args.push(value);
                return Ok(at.library(if &**module == "String" { "Bytes" } else { module }, "set", args));
            }
        }
        _ => {}
    }
    let message = "only a field or an element can be set with `<-`";
    Err(Error::new(Code::UnexpectedToken, left.span, message).help("a reference is set with `:=`"))
}

fn binary(operator: &str, operator_span: Span, left: Expr, right: Expr) -> Result<Expr> {
    let at = At(left.span.to(right.span));
    Ok(match operator {
        "<-" => store(at, left, right)?,
        "::" => at.construct("::", at.expr(ExprKind::Tuple(vec![left, right]))),
        _ => at.apply(At(operator_span).var(operator), vec![left, right]),
    })
}

impl Parser<'_> {
    /// Expressions joined by `;`, and the `let`s among them.
    pub(super) fn sequence(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut items = vec![];
        loop {
            if self.eat("let") {
                self.definition(&mut items)?;
                self.expect("in")?;
                continue;
            }
            let expr = self.expr()?;
            if !(self.eat(";") && self.starts_expr()) {
                return Ok(At(self.since(start)).block(items, expr));
            }
            items.push(Item::Do(expr));
        }
    }

    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.operators(0)
    }

    fn starts_simple(&self) -> bool {
        matches!(self.peek(), Token::Lower(_) | Token::Upper(_) | Token::Literal(_))
            || matches!(self.symbol(), "(" | "[" | "[|" | "{" | "begin")
            || is_prefix(self.symbol())
    }

    fn starts_expr(&self) -> bool {
        const STARTS: [&str; 13] =
            ["let", "letfun", "fun", "function", "if", "match", "try", "while", "for", "assert", "lazy", "-", "-."];
        self.starts_simple() || STARTS.contains(&self.symbol()) || is_binding_operator(self.symbol())
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn operators(&mut self, loosest: u8) -> Result<Expr> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            loop {
                let operator = parser.symbol();
                let span = parser.span();
                match infix(operator) {
                    Some((level, to_right)) if level >= loosest => {
                        parser.advance();
                        let right = parser.operators(level + u8::from(!to_right))?;
                        left = binary(operator, span, left, right)?;
                    }
                    None if loosest <= COMMA && parser.eat(",") => {
                        let mut parts = parser.separated(",", |parser| parser.operators(COMMA + 1))?;
                        let span = parser.since(left.span);
                        parts.insert(0, left);
                        left = At(span).expr(ExprKind::Tuple(parts));
                    }
                    _ => return Ok(left),
                }
                parser.deepen()?;
            }
        })
    }

    fn operand(&mut self) -> Result<Expr> {
        let start = self.span();
        let keyword = self.symbol();
        if keyword == "let" {
            return self.sequence();
        }
        if self.starts_simple() || !self.starts_expr() && !matches!(keyword, "+" | "+.") {
            return self.application();
        }
        self.advance();
        let at = At(start);
        let kind = match keyword {
            "fun" => self.function_body("->", start)?.kind,
            "function" => {
                let cases = self.cases()?;
                at.fun(vec![at.binder("%argument")], At(self.since(start)).matching(at.var("%argument"), cases)).kind
            }
            "if" => self.conditional()?,
            "match" | "try" => {
                let subject = self.sequence()?;
                self.expect("with")?;
                let cases = self.cases()?;
                if keyword == "try" {
                    ExprKind::Try(Box::new(subject), cases)
                } else {
                    at.matching(subject, cases).kind
                }
            }
            "while" => ExprKind::While(Box::new(self.sequence()?), Box::new(self.loop_body()?)),
            "for" => ExprKind::For(Box::new(self.for_loop()?)),
            "letfun" => self.private_state()?,
            "assert" => ExprKind::Assert(Box::new(self.simple()?)),
            "lazy" => {
                let outcome = at.library("Lazy", "outcome", vec![self.simple()?]);
                at.library("Lazy", "delay", vec![at.thunk(outcome)]).kind
            }
            operator if is_binding_operator(operator) => {
                let Binding { pattern, value, .. } = self.binding()?;
                self.expect("in")?;
                let rest = ExprKind::Fun(vec![pattern], Box::new(self.sequence()?));
                at.apply(at.var(operator), vec![value, At(self.since(start)).expr(rest)]).kind
            }
            sign => self.signed(at, sign)?.kind,
        };
        Ok(Expr { _held: Held::default(), kind, span: self.since(start) })
    }

    fn signed(&mut self, at: At, sign: &str) -> Result<Expr> {
        let operand = self.operators(NEGATION)?;
        Ok(match (sign, &operand.kind) {
            ("-", ExprKind::Literal(Literal::Int(value))) => at.int(value.wrapping_neg()),
            ("-" | "-.", ExprKind::Literal(Literal::Float(value))) => at.literal(Literal::Float(-value)),
            ("+", ExprKind::Literal(Literal::Float(_))) => operand,
            _ => at.apply(at.var(&format!("~{sign}")), vec![operand]),
        })
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        let test = self.sequence()?;
        self.expect("then")?;
        let then = self.expr()?;
        let otherwise = self.eat("else").then(|| self.expr()).transpose()?;
        Ok(ExprKind::If(Box::new(test), Box::new(then), otherwise.map(Box::new)))
    }

    fn loop_body(&mut self) -> Result<Expr> {
        self.expect("do")?;
        (0..LOOP_DEPTH).try_for_each(|_| self.deepen())?;
        let body = self.sequence()?;
        self.expect("done")?;
        Ok(body)
    }

    fn for_loop(&mut self) -> Result<For> {
        let index = self.simple_pattern()?;
        self.expect("=")?;
        let first = self.sequence()?;
        let step = if self.eat("downto") { -1 } else { self.expect("to").map(|()| 1)? };
        let last = self.sequence()?;
        Ok(For { index, first, last, step, body: self.loop_body()? })
    }

    fn cases(&mut self) -> Result<Vec<Case>> {
        self.eat("|");
        self.separated("|", |parser| {
            let pattern = parser.pattern()?;
            let guard = parser.eat("when").then(|| parser.sequence()).transpose()?;
            parser.expect("->")?;
            Ok(Case { pattern, guard, body: parser.sequence()? })
        })
    }

    fn application(&mut self) -> Result<Expr> {
        let start = self.span();
        let is_bare = matches!(self.peek(), Token::Upper(_));
        let mut head = self.simple()?;
        if let ExprKind::Construct(_, argument @ None) = &mut head.kind
            && is_bare
            && self.starts_simple()
        {
            *argument = Some(Box::new(self.simple()?));
            head.span = self.since(start);
        }
        let mut args = vec![];
        while self.starts_simple() {
            self.deepen()?;
            args.push(self.simple()?);
        }
        self.inner_attributes()?;
        Ok(if args.is_empty() { head } else { At(self.since(start)).apply(head, args) })
    }

    /// An atom, and the fields and elements taken from it.
    fn simple(&mut self) -> Result<Expr> {
        let start = self.span();
        let depth = self.depth;
        let mut expr = self.atom()?;
        while self.eat(".") {
            self.deepen()?;
            let indexed = if self.eat("(") { Some(("Array", ")")) } else { self.eat("[").then_some(("String", "]")) };
            expr = if let Some((module, closer)) = indexed {
                let index = self.sequence()?;
                self.expect(closer)?;
                At(self.since(start)).library(module, "get", vec![expr, index])
            } else {
                let kind = ExprKind::Field(Box::new(expr), self.lower_path("a field")?);
                Expr { _held: Held::default(), kind, span: self.since(start) }
            };
        }
        self.depth = depth;
        Ok(expr)
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.span();
        let module = self.qualifier();
        let kind = match (self.peek().clone(), module) {
            (Token::Lower(_), module) => ExprKind::Var(Path::new(module, self.value_name()?)),
            (_, module) if self.peek_operator_name().is_some() => ExprKind::Var(Path::new(module, self.value_name()?)),
            (Token::Upper(_), module) => ExprKind::Construct(Path::new(module, self.upper_name("a name")?), None),
            (_, Some(module)) => self.local_open(module, start)?,
            (Token::Literal(literal), None) => {
                self.advance();
                ExprKind::Literal(literal)
            }
            (Token::Symbol(operator), None) if is_prefix(operator) => {
                self.advance();
                ExprKind::Apply(Box::new(At(start).var(operator)), vec![self.nested(Parser::atom)?])
            }
            _ => self.bracketed()?,
        };
        Ok(Expr { _held: Held::default(), kind, span: self.since(start) })
    }

    /// `Module.(expression)`.
    fn local_open(&mut self, module: Name, span: Span) -> Result<ExprKind> {
        Ok(ExprKind::Block(vec![Item::Open(module, span)], Box::new(At(span).expr(self.bracketed()?))))
    }

    fn bracketed(&mut self) -> Result<ExprKind> {
        let opener = self.symbol();
        if !matches!(opener, "(" | "begin" | "[" | "[|" | "{") {
            return Err(self.unexpected("an expression"));
        }
        self.advance();
        let closer = match opener {
            "[" => return Ok(ExprKind::List(self.elements("]", Parser::expr)?)),
            "[|" => return Ok(ExprKind::Array(self.elements("|]", Parser::expr)?)),
            "{" => return self.nested(Parser::record),
            "(" => ")",
            _ => "end",
        };
        if self.eat(closer) {
            return Ok(ExprKind::Literal(Literal::Unit));
        }
        let inner = self.sequence()?;
        let kind = if self.eat(":") { ExprKind::Typed(Box::new(inner), self.type_expr()?) } else { inner.kind };
        self.expect(closer)?;
        Ok(kind)
    }

    fn record(&mut self) -> Result<ExprKind> {
        let starts_with_field =
            matches!((self.peek(), self.peek_at(1)), (Token::Lower(_), Token::Symbol("=" | ";" | "}" | ":")));
        let base = (!starts_with_field).then(|| self.application()).transpose()?;
        if base.is_some() {
            self.expect("with")?;
        }
        if self.symbol() == "}" {
            return Err(self.unexpected("a field"));
        }
        let fields = self.elements("}", |parser| {
            let at = At(parser.span());
            let field = parser.lower_path("a field")?;
            let value = if parser.eat("=") { parser.expr()? } else { at.var(&field.name) };
            Ok((field, value))
        })?;
        Ok(ExprKind::Record(fields, base.map(Box::new)))
    }
}
