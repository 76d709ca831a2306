//! Parses types.

use super::Parser;
use super::ast::{Label, ModuleExpr, ModuleKind, Name, Path, RowBound, RowField, TypeExpr, TypeKind};
use super::lexer::Token;
use crate::error::{Error, Result};
use crate::meter::Held;
use crate::span::Span;

impl TypeExpr {
    pub fn new(kind: TypeKind, span: Span) -> TypeExpr {
        TypeExpr { _held: Held::default(), kind, span }
    }

    pub(super) fn quantified(self, variables: Vec<Name>) -> TypeExpr {
        let span = self.span;
        TypeExpr::new(TypeKind::Quantified(variables, Box::new(self)), span)
    }
}

impl Parser<'_> {
    /// The type after `let name :`.
    pub(super) fn annotation(&mut self) -> Result<TypeExpr> {
        let quantifier = self.quantifier_length();
        let name = |ahead| if let Token::TypeVar(name) = *self.peek_at(ahead) { Some(name.into()) } else { None };
        let variables = (0..quantifier).filter_map(name).collect();
        self.at += quantifier;
        let ty = self.type_expr()?;
        Ok(if quantifier > 0 { ty.quantified(variables) } else { ty })
    }

    fn quantifier_length(&self) -> usize {
        let variables = (0..).take_while(|&ahead| matches!(self.peek_at(ahead), Token::TypeVar(_))).count();
        if variables > 0 && *self.peek_at(variables) == Token::Symbol(".") { variables + 1 } else { 0 }
    }

    pub(super) fn type_expr(&mut self) -> Result<TypeExpr> {
        let start = self.span();
        let ty = self.arrow_type()?;
        let (Token::Symbol("as"), &Token::TypeVar(name)) = (self.peek(), self.peek_at(1)) else { return Ok(ty) };
        self.at += 2;
        Ok(TypeExpr::new(TypeKind::Alias(Box::new(ty), name.into()), self.since(start)))
    }

    fn arrow_type(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let label = parser.type_label();
            let mut parts = parser.separated("*", Parser::applied_type)?;
            let left = if parts.len() == 1 {
                parts.remove(0)
            } else {
                TypeExpr::new(TypeKind::Tuple(parts), parser.since(start))
            };
            if label.is_none() && parser.symbol() != "->" {
                return Ok(left);
            }
            parser.expect("->")?;
            let kind = TypeKind::Arrow(label, Box::new(left), Box::new(parser.arrow_type()?));
            Ok(TypeExpr::new(kind, parser.since(start)))
        })
    }

    /// Reads `name:` or `?name:`, if that is next.
    fn type_label(&mut self) -> Option<Label> {
        let is_optional = self.symbol() == "?";
        let first = usize::from(is_optional);
        let (&Token::Lower(name), Token::Symbol(":")) = (self.peek_at(first), self.peek_at(first + 1)) else {
            return self.label();
        };
        self.at += first + 2;
        Some(Label { name: name.into(), is_optional })
    }

    pub(super) fn applied_type(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut args = parser.type_arguments()?;
            while args.len() != 1 || matches!(parser.peek(), Token::Lower(_) | Token::Upper(_)) {
                parser.deepen()?;
                let kind = parser.type_constructor(args)?;
                args = vec![TypeExpr::new(kind, parser.since(start))];
            }
            Ok(args.remove(0))
        })
    }

    fn type_constructor(&mut self, args: Vec<TypeExpr>) -> Result<TypeKind> {
        let start = self.span();
        let modules = self.qualifier();
        if !matches!((self.peek(), self.peek_at(1)), (Token::Upper(_), Token::Symbol("("))) {
            return Ok(TypeKind::Named(Path::new(modules, self.lower_name("a type")?), args));
        }
        let functor = ModuleKind::Path(Path::new(modules, self.upper_name("a functor")?));
        let application = self.module_arguments(ModuleExpr::new(functor, self.since(start)))?;
        self.expect(".")?;
        Ok(TypeKind::Applied(application, self.lower_path("a type")?, args))
    }

    /// What stands before the name of a type.
    fn type_arguments(&mut self) -> Result<Vec<TypeExpr>> {
        let span = self.span();
        let kind = match *self.peek() {
            _ if self.quantifier_length() > 0 => return Err(Error::unsupported(span, "polymorphic fields")),
            Token::TypeVar(name) => TypeKind::Var(name.into()),
            Token::Symbol("_") => TypeKind::Any,
            Token::Symbol("(") => {
                self.advance();
                self.refuse_first_class_module()?;
                let args = self.separated(",", Parser::type_expr)?;
                self.expect(")")?;
                return Ok(args);
            }
            Token::Symbol("[") => {
                self.advance();
                let row = self.row()?;
                return Ok(vec![TypeExpr::new(row, self.since(span))]);
            }
            Token::Symbol("<" | "<>") => return Err(Error::unsupported(span, "objects and classes")),
            _ => return Ok(vec![]),
        };
        self.advance();
        Ok(vec![TypeExpr::new(kind, span)])
    }

    /// After `[`.
    fn row(&mut self) -> Result<TypeKind> {
        let mut bound = if self.eat(">") || self.eat(">|") {
            RowBound::AtLeast
        } else if self.eat("<") || self.eat("<|") {
            RowBound::AtMost(vec![])
        } else {
            RowBound::Exact
        };
        self.eat("|");
        let fields = if self.symbol() == "]" { vec![] } else { self.separated("|", Parser::row_field)? };
        if let RowBound::AtMost(required) = &mut bound
            && self.eat(">")
        {
            while self.eat("`") {
                required.push(self.tag_name()?);
            }
        }
        self.expect("]")?;
        Ok(TypeKind::Row(fields, bound))
    }

    fn row_field(&mut self) -> Result<RowField> {
        if !self.eat("`") {
            return self.type_expr().map(RowField::Inherit);
        }
        let name = self.tag_name()?;
        let payload = self.eat("of").then(|| self.type_expr()).transpose()?;
        if self.symbol() == "&" {
            return Err(Error::unsupported(self.span(), "conjunctive types of polymorphic variants"));
        }
        Ok(RowField::Tag(name, payload))
    }
}
