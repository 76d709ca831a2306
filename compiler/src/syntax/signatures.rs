//! Parses module types, and the items of signatures and interfaces.

use std::rc::Rc;

use super::Parser;
use super::ast::{
    Clause, Constraint, Item, ModuleExpr, ModuleKind, ModuleType, ModuleTypeKind, Name, Parameter, Path, Replacement,
    Spec,
};
use super::lexer::Token;
use crate::error::{Error, Result};

impl Parser<'_> {
    /// Up to `end`, or the end of the file.
    pub(super) fn specs(&mut self) -> Result<Vec<Spec>> {
        let mut specs = vec![];
        while *self.peek() != Token::End && self.symbol() != "end" {
            if !self.eat(";;") {
                let spec = self.spec(&mut specs)?;
                specs.push(spec);
            }
        }
        Ok(specs)
    }

    /// A host's interface, in which an `external` is an import and not a promise.
    pub(super) fn clauses(&mut self) -> Result<Vec<Clause>> {
        let mut clauses = vec![];
        while *self.peek() != Token::End {
            let span = self.span();
            if self.symbol() == "external" {
                clauses.push(Clause::Item(Item::External(self.external()?)));
            } else if !self.eat(";;") {
                clauses.push(match self.spec(&mut vec![])? {
                    Spec::Value { name, ty, .. } => Clause::Val(name, ty),
                    Spec::Types { declarations, recursive } => Clause::Item(Item::Types { declarations, recursive }),
                    Spec::Exception(exception) => Clause::Item(Item::Exception(exception)),
                    _ => return Err(Error::unsupported(span, "modules in the interface of a plugin")),
                });
            }
        }
        Ok(clauses)
    }

    fn spec(&mut self, earlier: &mut Vec<Spec>) -> Result<Spec> {
        Ok(if self.eat("val") {
            let name = self.value_name()?;
            self.expect(":")?;
            let ty = self.annotation()?;
            Spec::Value { name, is_recent: !ty.span.is_in_program() && self.attribute("since").is_some(), ty }
        } else if self.symbol() == "external" {
            let external = self.external()?;
            Spec::Value { name: external.name, ty: external.ty, is_recent: false }
        } else if self.eat("type") {
            self.type_spec()?
        } else if self.eat("exception") {
            let mut declarations = vec![];
            let variant = self.variant("exn", &[], &mut declarations)?;
            earlier.extend((!declarations.is_empty()).then_some(Spec::Types { declarations, recursive: true }));
            Spec::Exception(variant)
        } else if self.eat_all(&["module", "type"]) {
            let (name, ty) = self.module_type_definition()?;
            Spec::ModuleType(name, ty)
        } else if self.eat("module") {
            self.nested(Parser::module_spec)?
        } else if self.eat("open") {
            self.eat("!");
            Spec::Open(self.module_expr()?)
        } else if self.eat("include") {
            Spec::Include(self.module_type()?)
        } else {
            return Err(self.unexpected("an item of a signature, such as `val` or `type`"));
        })
    }

    fn type_spec(&mut self) -> Result<Spec> {
        let start = self.at;
        let (declarations, recursive) = self.type_declarations("=")?;
        if self.symbol() != ":=" {
            return Ok(Spec::Types { declarations, recursive });
        }
        self.at = start;
        Ok(Spec::LocalTypes(self.type_declarations(":=")?.0))
    }

    fn module_spec(&mut self) -> Result<Spec> {
        let name = self.module_name()?;
        let is_local = self.eat(":=");
        if is_local {
            return Ok(Spec::Alias { name, module: self.module_expr()?, is_local });
        }
        if self.eat("=") {
            let start = self.span();
            let path = ModuleKind::Path(self.upper_path("the name of a module")?);
            return Ok(Spec::Alias { name, module: ModuleExpr::new(path, self.since(start)), is_local });
        }
        let params = self.functor_parameters()?;
        self.expect(":")?;
        Ok(Spec::Module(name, functor_type(params, self.module_type()?)))
    }

    /// After `module type`.
    pub(super) fn module_type_definition(&mut self) -> Result<(Name, Rc<ModuleType>)> {
        let span = self.span();
        let name = self.tag_name().map_err(|_| self.unexpected("the name of a module type"))?;
        if !self.eat("=") {
            return Err(Error::unsupported(span, "abstract module types"));
        }
        Ok((name, self.module_type()?))
    }

    pub(super) fn module_type(&mut self) -> Result<Rc<ModuleType>> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.eat("functor") {
                let params = parser.functor_parameters()?;
                parser.expect("->")?;
                return Ok(functor_type(params, parser.module_type()?));
            }
            let mut ty = parser.simple_module_type()?;
            while parser.eat("with") {
                parser.deepen()?;
                let constraints = parser.separated("and", Parser::constraint)?;
                ty = ModuleType::new(ModuleTypeKind::With(ty, constraints), parser.since(start));
            }
            if parser.eat("->") {
                ty = functor_type(vec![Some(Parameter { name: "_".into(), ty })], parser.module_type()?);
            }
            Ok(ty)
        })
    }

    fn simple_module_type(&mut self) -> Result<Rc<ModuleType>> {
        let start = self.span();
        let kind = if self.eat("sig") {
            let specs = self.specs()?;
            self.expect("end")?;
            ModuleTypeKind::Signature(specs.into())
        } else if self.eat("(") {
            let inner = self.module_type()?;
            self.expect(")")?;
            return Ok(inner);
        } else if self.eat_all(&["module", "type", "of"]) {
            ModuleTypeKind::Of(self.module_expr()?)
        } else {
            let modules = self.qualifier();
            let name = self.tag_name().map_err(|_| self.unexpected("a module type"))?;
            ModuleTypeKind::Path(Path::new(modules, name))
        };
        Ok(ModuleType::new(kind, self.since(start)))
    }

    fn constraint(&mut self) -> Result<Constraint> {
        let start = self.span();
        let is_module = self.eat("module");
        let (params, path) = if is_module {
            (vec![], self.upper_path("a module")?)
        } else {
            self.expect("type")?;
            (self.type_parameters()?.into_iter().map(|(name, _)| name).collect(), self.lower_path("a type")?)
        };
        let is_destructive = self.eat(":=");
        if !is_destructive {
            self.expect("=")?;
        }
        if self.symbol() == "private" {
            return Err(Error::unsupported(self.span(), "private types in `with` constraints"));
        }
        let equal_to = if is_module {
            Replacement::Module(self.module_expr()?)
        } else {
            Replacement::Type { params, body: self.type_expr()? }
        };
        Ok(Constraint { path, equal_to, is_destructive, span: self.since(start) })
    }
}

fn functor_type(params: Vec<Option<Parameter>>, result: Rc<ModuleType>) -> Rc<ModuleType> {
    let span = result.span;
    params.into_iter().rfold(result, |result, param| ModuleType::new(ModuleTypeKind::Functor(param, result), span))
}
