//! Parses the expressions that can be arguments: names, literals, brackets, and their fields and elements.

use super::Parser;
use super::ast::{Expr, ExprKind, Item, Literal, ModuleExpr, ModuleKind, Path};
use super::lexer::{Token, is_index_operator, is_prefix};
use super::sugar::At;
use crate::error::{Error, Result};
use crate::span::Span;

fn closer_of(opener: &str) -> Option<&'static str> {
    [("(", ")"), ("[", "]"), ("{", "}")].into_iter().find(|(known, _)| *known == opener).map(|(_, closer)| closer)
}

/// `array.{index}`, where a tuple is an index for each dimension.
fn bigarray_element(at: At, array: Expr, index: Expr) -> Expr {
    let indices = match index.kind {
        ExprKind::Tuple(parts) => parts,
        _ => vec![index],
    };
    if indices.len() > 3 {
        return at.library("Bigarray.Genarray", "get", vec![array, at.expr(ExprKind::Array(indices))]);
    }
    at.library(&format!("Bigarray.Array{}", indices.len()), "get", [array].into_iter().chain(indices).collect())
}

impl Parser<'_> {
    /// An atom, and the fields and elements taken from it.
    pub(super) fn simple(&mut self) -> Result<Expr> {
        let start = self.span();
        let depth = self.depth;
        let mut expr = self.atom()?;
        while self.symbol() == "." || is_index_operator(self.symbol()) {
            let dot = self.symbol();
            self.advance();
            self.deepen()?;
            let opener = self.symbol();
            let Some(closer) = closer_of(opener) else {
                let kind = ExprKind::Field(Box::new(expr), self.lower_path("a field")?);
                expr = At(self.since(start)).expr(kind);
                continue;
            };
            self.advance();
            let index = self.sequence()?;
            self.expect(closer)?;
            let at = At(self.since(start));
            expr = match (dot, opener) {
                (".", "(") => at.library("Array", "get", vec![expr, index]),
                (".", "[") => at.library("String", "get", vec![expr, index]),
                (".", _) => bigarray_element(at, expr, index),
                _ => at.apply(at.var(&[dot, opener, closer].concat()), vec![expr, index]),
            };
        }
        self.depth = depth;
        Ok(expr)
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut modules = self.qualifier();
        let kind = match self.peek().clone() {
            Token::Lower(_) => ExprKind::Var(Path::new(modules, self.value_name()?)),
            _ if self.peek_operator_name().is_some() => ExprKind::Var(Path::new(modules, self.value_name()?)),
            Token::Upper(_) => ExprKind::Construct(Path::new(modules, self.upper_name("a name")?), None),
            _ if self.eat_all(&["(", "::", ")"]) => ExprKind::Construct(Path::new(modules, "::".into()), None),
            _ if !modules.is_empty() => {
                let name = modules.remove(modules.len() - 1);
                self.local_open(Path::new(modules, name), self.since(start))?
            }
            Token::Literal(literal) => {
                self.advance();
                ExprKind::Literal(literal)
            }
            Token::SizedInt(size, value) => {
                self.advance();
                ExprKind::SizedInt(size, value)
            }
            Token::Symbol("`") => {
                self.advance();
                ExprKind::Tag(self.tag_name()?, None)
            }
            Token::Symbol(operator) if is_prefix(operator) => {
                self.advance();
                ExprKind::Apply(Box::new(At(start).var(operator)), vec![self.nested(Parser::atom)?])
            }
            _ => self.bracketed()?,
        };
        Ok(At(self.since(start)).expr(kind))
    }

    /// `Module.(expression)`.
    fn local_open(&mut self, module: Path, span: Span) -> Result<ExprKind> {
        let start = self.span();
        let inner = self.bracketed()?;
        let open = Item::Open(ModuleExpr::new(ModuleKind::Path(module), span));
        Ok(ExprKind::Block(vec![open], Box::new(At(self.since(start)).expr(inner))))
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
        self.refuse_first_class_module()?;
        let inner = self.sequence()?;
        Ok(self.constraints_until(closer, inner)?.kind)
    }

    /// After an opening parenthesis.
    pub(super) fn refuse_first_class_module(&self) -> Result<()> {
        match self.symbol() {
            "module" | "val" => Err(Error::unsupported(self.span(), "first-class modules")),
            _ => Ok(()),
        }
    }

    /// `: type :> type`, of which either may be left out, and then `closer`.
    pub(super) fn constraints_until(&mut self, closer: &str, inner: Expr) -> Result<Expr> {
        let stated = self.eat(":").then(|| self.type_expr()).transpose()?;
        let coerced = self.eat(":>").then(|| self.type_expr()).transpose()?;
        self.expect(closer)?;
        Ok(At(inner.span).constrained(inner, stated, coerced))
    }

    fn starts_with_field(&mut self) -> bool {
        let start = self.at;
        self.qualifier();
        let found = matches!((self.peek(), self.peek_at(1)), (Token::Lower(_), Token::Symbol("=" | ";" | "}" | ":")));
        self.at = start;
        found
    }

    fn record(&mut self) -> Result<ExprKind> {
        let base = (!self.starts_with_field()).then(|| self.application()).transpose()?;
        if base.is_some() {
            self.expect("with")?;
        }
        if self.symbol() == "}" {
            return Err(self.unexpected("a field"));
        }
        let fields = self.elements("}", |parser| {
            let at = At(parser.span());
            let field = parser.lower_path("a field")?;
            let stated = parser.eat(":").then(|| parser.type_expr()).transpose()?;
            let value = if parser.eat("=") { parser.expr()? } else { at.var(&field.name) };
            Ok((field, At(value.span).constrained(value, stated, None)))
        })?;
        Ok(ExprKind::Record(fields, base.map(Box::new)))
    }
}
