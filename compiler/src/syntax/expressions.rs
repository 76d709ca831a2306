//! Parses expressions, with OCaml's precedences.

use seck_spec::Code;

use super::Parser;
use super::ast::{Binding, Case, Expr, ExprKind, For, Item, Literal, PatternKind};
use super::lexer::{Token, infix, is_binding_operator, is_joining_operator, is_prefix};
use super::sugar::{At, binding};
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
            if let ExprKind::Var(mut path) = function.kind
                && (&*path.name == "get" && !path.modules.is_empty() || path.name.starts_with('.'))
            {
                if path.modules.first().is_some_and(|module| &**module == "String") {
                    path.modules[0] = "Bytes".into();
                }
                path.name = if path.name.starts_with('.') { format!("{}<-", path.name).into() } else { "set".into() };
                args.push(value);
                return Ok(at.apply(at.expr(ExprKind::Var(path)), args));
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
        "::" => at.cons(left, right),
        _ => at.apply(At(operator_span).var(operator), vec![left, right]),
    })
}

impl Parser<'_> {
    /// Expressions joined by `;`, and the `let`s among them.
    pub(super) fn sequence(&mut self) -> Result<Expr> {
        self.sequence_after(vec![], self.span())
    }

    /// The rest of a sequence that began at `start` with `items`.
    pub(super) fn sequence_after(&mut self, mut items: Vec<Item>, start: Span) -> Result<Expr> {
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
        matches!(self.peek(), Token::Lower(_) | Token::Upper(_) | Token::Literal(_) | Token::SizedInt(..))
            || matches!(self.symbol(), "(" | "[" | "[|" | "{" | "begin" | "`")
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
            operator if is_binding_operator(operator) => self.binding_operator(operator, start)?.kind,
            sign => self.signed(at, sign)?.kind,
        };
        Ok(Expr { _held: Held::default(), kind, span: self.since(start) })
    }

    /// After `let*`, which began at `start`. Each `and*` pairs what came before it with one more.
    fn binding_operator(&mut self, operator: &str, start: Span) -> Result<Expr> {
        let Binding { mut pattern, mut value, .. } = self.operator_binding()?;
        while is_joining_operator(self.symbol()) {
            let join = At(self.span()).var(self.symbol());
            self.advance();
            self.deepen()?;
            let next = self.operator_binding()?;
            pattern = At(pattern.span.to(next.pattern.span)).pattern(PatternKind::Tuple(vec![pattern, next.pattern]));
            value = At(value.span.to(next.value.span)).apply(join, vec![value, next.value]);
        }
        self.expect("in")?;
        let rest = ExprKind::Fun(vec![pattern], Box::new(self.sequence()?));
        let at = At(self.since(start));
        Ok(at.apply(At(start).var(operator), vec![value, at.expr(rest)]))
    }

    /// A name alone is bound to its own value.
    fn operator_binding(&mut self) -> Result<Binding> {
        match (self.peek(), self.peek_at(1)) {
            (&Token::Lower(name), &Token::Symbol(next)) if next == "in" || is_joining_operator(next) => {
                let at = At(self.span());
                self.advance();
                Ok(binding(at.binder(name), at.var(name)))
            }
            _ => self.binding(),
        }
    }

    fn signed(&mut self, at: At, sign: &str) -> Result<Expr> {
        let operand = self.operators(NEGATION)?;
        Ok(match (sign, &operand.kind) {
            ("-", ExprKind::Literal(Literal::Int(value))) => at.int(value.wrapping_neg()),
            ("-", &ExprKind::SizedInt(size, value)) => {
                at.expr(ExprKind::SizedInt(size, size.wrap(value.wrapping_neg())))
            }
            ("-" | "-.", ExprKind::Literal(Literal::Float(value))) => at.literal(Literal::Float(-value)),
            ("+", ExprKind::Literal(Literal::Float(_)) | ExprKind::SizedInt(..)) => operand,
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
            // `-> .` says that no value can reach the case.
            let at = At(parser.span());
            let refuted = || at.expr(ExprKind::Assert(Box::new(at.literal(Literal::Bool(false)))));
            let body = if parser.eat(".") { refuted() } else { parser.sequence()? };
            Ok(Case { pattern, guard, body })
        })
    }

    pub(super) fn application(&mut self) -> Result<Expr> {
        let start = self.span();
        let is_bare = matches!(self.peek(), Token::Upper(_) | Token::Symbol("`")) || self.is_at(&["(", "::"]);
        let mut head = self.simple()?;
        if let ExprKind::Construct(_, argument @ None) | ExprKind::Tag(_, argument @ None) = &mut head.kind
            && is_bare
            && self.starts_simple()
        {
            *argument = Some(Box::new(self.simple()?));
            head.span = self.since(start);
        }
        let mut args = vec![];
        while self.starts_simple() || self.starts_label() {
            self.deepen()?;
            args.push(self.argument()?);
        }
        Ok(if args.is_empty() { head } else { At(self.since(start)).apply(head, args) })
    }
}
