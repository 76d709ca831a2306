//! Parses types and their declarations.

use super::Parser;
use super::ast::{
    FieldDeclaration, Item, Name, Path, TypeBody, TypeDeclaration, TypeExpr, TypeKind, VariantDeclaration,
};
use super::lexer::Token;
use crate::error::{Error, Result};
use crate::meter::Held;

impl Parser<'_> {
    /// The type after `let name :`.
    pub(super) fn annotation(&mut self) -> Result<TypeExpr> {
        let quantifier = self.quantifier_length();
        self.at += quantifier;
        let ty = self.type_expr()?;
        Ok(if quantifier > 0 {
            TypeExpr { _held: Held::default(), span: ty.span, kind: TypeKind::Quantified(Box::new(ty)) }
        } else {
            ty
        })
    }

    fn quantifier_length(&self) -> usize {
        let variables = (0..).take_while(|&ahead| matches!(self.peek_at(ahead), Token::TypeVar(_))).count();
        if variables > 0 && *self.peek_at(variables) == Token::Symbol(".") { variables + 1 } else { 0 }
    }

    pub(super) fn type_expr(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut parts = parser.separated("*", Parser::applied_type)?;
            let span = parser.since(start);
            let left = if parts.len() == 1 {
                parts.remove(0)
            } else {
                TypeExpr { _held: Held::default(), kind: TypeKind::Tuple(parts), span }
            };
            if !parser.eat("->") {
                return Ok(left);
            }
            let kind = TypeKind::Arrow(Box::new(left), Box::new(parser.type_expr()?));
            Ok(TypeExpr { _held: Held::default(), kind, span: parser.since(start) })
        })
    }

    pub(super) fn applied_type(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut args = parser.type_arguments()?;
            while args.len() != 1 || matches!(parser.peek(), Token::Lower(_) | Token::Upper(_)) {
                parser.deepen()?;
                let kind = TypeKind::Named(parser.lower_path("a type")?, args);
                args = vec![TypeExpr { _held: Held::default(), kind, span: parser.since(start) }];
            }
            parser.inner_attributes()?;
            Ok(args.remove(0))
        })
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
                let args = self.separated(",", Parser::type_expr)?;
                self.expect(")")?;
                return Ok(args);
            }
            Token::Symbol("[") => return Err(Error::unsupported(span, "polymorphic variants")),
            Token::Symbol("<") => return Err(Error::unsupported(span, "objects and classes")),
            Token::Symbol("type") => return Err(Error::unsupported(span, "locally abstract types")),
            Token::Lower(_) if *self.peek_at(1) == Token::Symbol(":") => {
                return Err(Error::unsupported(span, "labelled and optional arguments"));
            }
            _ => return Ok(vec![]),
        };
        self.advance();
        Ok(vec![TypeExpr { _held: Held::default(), kind, span }])
    }

    /// After `type`.
    pub(super) fn type_declarations(&mut self) -> Result<Item> {
        let recursive = !self.eat("nonrec");
        let mut declarations = vec![];
        self.separated("and", |parser| parser.type_declaration(&mut declarations))?;
        Ok(Item::Types { declarations, recursive })
    }

    fn type_parameter(&mut self) -> Result<Name> {
        let _variance = self.eat("+") || self.eat("-");
        let (Token::TypeVar(name) | Token::Symbol(name @ "_")) = *self.peek() else {
            return Err(self.unexpected("a type variable"));
        };
        self.advance();
        Ok(name.into())
    }

    fn type_declaration(&mut self, group: &mut Vec<TypeDeclaration>) -> Result<()> {
        let params = match self.peek() {
            Token::Lower(_) => vec![],
            Token::Symbol("(") => {
                self.advance();
                let params = self.separated(",", Parser::type_parameter)?;
                self.expect(")")?;
                params
            }
            _ => vec![self.type_parameter()?],
        };
        let span = self.span();
        let name = self.lower_name("the name of a type")?;
        let body = if !self.eat("=") {
            // Nothing can make a value of an abstract type, so it has a constructor that cannot be written.
            TypeBody::Variants(vec![VariantDeclaration { name: "%abstract".into(), fields: vec![], span }])
        } else if self.eat("{") {
            TypeBody::Record(self.field_declarations()?)
        } else if self.eat("|") || matches!(self.peek(), Token::Upper(_)) && *self.peek_at(1) != Token::Symbol(".") {
            TypeBody::Variants(self.separated("|", |parser| parser.variant(&name, &params, group))?)
        } else {
            TypeBody::Abbreviation(self.type_expr()?)
        };
        self.attributes()?;
        group.push(TypeDeclaration { name, params, body, span });
        Ok(())
    }

    fn field_declarations(&mut self) -> Result<Vec<FieldDeclaration>> {
        if self.symbol() == "}" {
            return Err(self.unexpected("a field"));
        }
        self.elements("}", |parser| {
            let mutable = parser.eat("mutable");
            let name = parser.lower_name("a field")?;
            parser.expect(":")?;
            Ok(FieldDeclaration { name, mutable, ty: parser.type_expr()? })
        })
    }

    /// A constructor of the type `owner`. An inline record becomes a type of its own in `group`.
    pub(super) fn variant(
        &mut self,
        owner: &str,
        params: &[Name],
        group: &mut Vec<TypeDeclaration>,
    ) -> Result<VariantDeclaration> {
        let span = self.span();
        let name = self.upper_name("a constructor")?;
        let fields = if self.symbol() == ":" {
            return Err(Error::unsupported(self.span(), "generalised algebraic data types (GADTs)"));
        } else if !self.eat("of") {
            vec![]
        } else if self.eat("{") {
            let record = Path::local(&format!("{owner}.{name}"));
            let body = TypeBody::Record(self.field_declarations()?);
            group.push(TypeDeclaration { name: record.name.clone(), params: params.to_vec(), body, span });
            let args = params
                .iter()
                .map(|param| TypeExpr { _held: Held::default(), kind: TypeKind::Var(param.clone()), span })
                .collect();
            vec![TypeExpr { _held: Held::default(), kind: TypeKind::Named(record, args), span }]
        } else {
            self.separated("*", Parser::applied_type)?
        };
        self.inner_attributes()?;
        Ok(VariantDeclaration { name, fields, span })
    }
}
