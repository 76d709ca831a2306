//! Parses the declarations of types.

use super::Parser;
use super::ast::{
    FieldDeclaration, Name, Path, TypeBody, TypeDeclaration, TypeExpr, TypeKind, Variance, VariantDeclaration,
};
use super::lexer::Token;
use crate::error::{Error, Result};

impl Parser<'_> {
    /// After `type`: a group, and whether it is recursive. `equals` is `=`, or `:=` in a signature.
    pub(super) fn type_declarations(&mut self, equals: &str) -> Result<(Vec<TypeDeclaration>, bool)> {
        let recursive = !self.eat("nonrec");
        let mut declarations = vec![];
        self.separated("and", |parser| parser.type_declaration(equals, &mut declarations))?;
        Ok((declarations, recursive))
    }

    fn type_parameter(&mut self) -> Result<(Name, Variance)> {
        let marks = ["+", "-", "!", "+!", "-!", "!+", "!-"].into_iter().find(|mark| self.eat(mark)).unwrap_or_default();
        let variance = match marks.trim_matches('!') {
            "+" => Variance::Covariant,
            "-" => Variance::Contravariant,
            _ => Variance::Unstated,
        };
        let (Token::TypeVar(name) | Token::Symbol(name @ "_")) = *self.peek() else {
            return Err(self.unexpected("a type variable"));
        };
        self.advance();
        Ok((if name == "_" { format!("%{}", self.at).into() } else { name.into() }, variance))
    }

    pub(super) fn type_parameters(&mut self) -> Result<Vec<(Name, Variance)>> {
        if matches!(self.peek(), Token::Lower(_) | Token::Upper(_)) {
            return Ok(vec![]);
        }
        if !self.eat("(") {
            return Ok(vec![self.type_parameter()?]);
        }
        let params = self.separated(",", Parser::type_parameter)?;
        self.expect(")")?;
        Ok(params)
    }

    fn starts_type_body(&self) -> bool {
        let is_constructor =
            matches!(self.peek(), Token::Upper(_)) && !matches!(self.peek_at(1), Token::Symbol("." | "("));
        is_constructor || matches!(self.symbol(), "{" | "|") || self.is_at(&["[", "]"]) || self.is_at(&["(", "::"])
    }

    fn type_declaration(&mut self, equals: &str, group: &mut Vec<TypeDeclaration>) -> Result<()> {
        let (params, variances) = self.type_parameters()?.into_iter().unzip();
        let span = self.span();
        let name = self.lower_path("the name of a type")?;
        let Some(name) = name.bare().cloned() else { return Err(self.unexpected("`+=`")) };
        let mut declaration =
            TypeDeclaration { name, params, variances, manifest: None, body: None, is_private: false, span };
        if self.eat(equals) {
            declaration.is_private = self.eat("private");
            if !self.starts_type_body() {
                declaration.manifest = Some(self.type_expr()?);
            }
            if declaration.manifest.is_none() || self.eat("=") {
                declaration.is_private |= self.eat("private");
                declaration.body = Some(self.type_body(&declaration, group)?);
            }
        }
        group.push(declaration);
        Ok(())
    }

    fn type_body(&mut self, owner: &TypeDeclaration, group: &mut Vec<TypeDeclaration>) -> Result<TypeBody> {
        if self.eat("{") {
            return self.field_declarations().map(TypeBody::Record);
        }
        if self.eat("|") && !self.starts_type_body() {
            return Ok(TypeBody::Variants(vec![]));
        }
        self.separated("|", |parser| parser.variant(&owner.name, &owner.params, group)).map(TypeBody::Variants)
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
        let name = if self.eat_all(&["[", "]"]) {
            "[]".into()
        } else if self.eat_all(&["(", "::", ")"]) {
            "::".into()
        } else {
            self.upper_name("a constructor")?
        };
        let fields = if self.symbol() == ":" {
            return Err(Error::unsupported(self.span(), "generalised algebraic data types (GADTs)"));
        } else if !self.eat("of") {
            vec![]
        } else if self.eat("{") {
            let record = Path::local(&format!("{owner}.{name}"));
            group.push(TypeDeclaration {
                name: record.name.clone(),
                params: params.to_vec(),
                variances: vec![],
                manifest: None,
                body: Some(TypeBody::Record(self.field_declarations()?)),
                is_private: false,
                span,
            });
            let args = params.iter().map(|param| TypeExpr::new(TypeKind::Var(param.clone()), span)).collect();
            vec![TypeExpr::new(TypeKind::Named(record, args), span)]
        } else {
            self.separated("*", Parser::applied_type)?
        };
        Ok(VariantDeclaration { name, fields, span })
    }
}
