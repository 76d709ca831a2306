//! Parses modules and functors.

use std::rc::Rc;

use super::Parser;
use super::ast::{Item, ModuleExpr, ModuleKind, Name, Parameter};
use crate::error::{Error, Result};

impl Parser<'_> {
    /// After `module`.
    pub(super) fn module_definition(&mut self) -> Result<Item> {
        if self.eat("type") {
            let (name, ty) = self.module_type_definition()?;
            return Ok(Item::ModuleType(name, ty));
        }
        self.nested(|parser| {
            let name = parser.module_name()?;
            let params = parser.functor_parameters()?;
            let stated = parser.eat(":").then(|| parser.module_type()).transpose()?;
            parser.expect("=")?;
            let mut body = parser.module_expr()?;
            if let Some(ty) = stated {
                let span = body.span;
                body = ModuleExpr::new(ModuleKind::Sealed(body, ty), span);
            }
            Ok(Item::Module(name, functor(params, body)))
        })
    }

    pub(super) fn module_name(&mut self) -> Result<Name> {
        if self.symbol() == "rec" {
            return Err(Error::unsupported(self.span(), "recursive modules"));
        }
        if self.eat("_") { Ok("_".into()) } else { self.upper_name("the name of a module") }
    }

    /// Any number of `(X : S)` and `()`.
    pub(super) fn functor_parameters(&mut self) -> Result<Vec<Option<Parameter>>> {
        let mut params = vec![];
        while self.eat("(") {
            self.deepen()?;
            if self.eat(")") {
                params.push(None);
                continue;
            }
            let name = self.module_name()?;
            self.expect(":")?;
            params.push(Some(Parameter { name, ty: self.module_type()? }));
            self.expect(")")?;
        }
        Ok(params)
    }

    pub(super) fn module_expr(&mut self) -> Result<Rc<ModuleExpr>> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.eat("functor") {
                let params = parser.functor_parameters()?;
                parser.expect("->")?;
                return Ok(functor(params, parser.module_expr()?));
            }
            let head = if parser.eat("struct") {
                let items = parser.items()?;
                parser.expect("end")?;
                ModuleExpr::new(ModuleKind::Structure(items.into()), parser.since(start))
            } else if parser.eat("(") {
                parser.enclosed_module()?
            } else {
                let path = parser.upper_path("a module")?;
                ModuleExpr::new(ModuleKind::Path(path), parser.since(start))
            };
            parser.module_arguments(head)
        })
    }

    /// Applies `functor` to each argument in parentheses that is next.
    pub(super) fn module_arguments(&mut self, mut functor: Rc<ModuleExpr>) -> Result<Rc<ModuleExpr>> {
        while self.eat("(") {
            self.deepen()?;
            let argument = (!self.eat(")")).then(|| self.enclosed_module()).transpose()?;
            let span = self.since(functor.span);
            functor = ModuleExpr::new(ModuleKind::Apply(functor, argument), span);
        }
        Ok(functor)
    }

    /// After `(`.
    fn enclosed_module(&mut self) -> Result<Rc<ModuleExpr>> {
        self.refuse_first_class_module()?;
        let mut inner = self.module_expr()?;
        if self.eat(":") {
            let span = inner.span;
            inner = ModuleExpr::new(ModuleKind::Sealed(inner, self.module_type()?), span);
        }
        self.expect(")")?;
        Ok(inner)
    }
}

fn functor(params: Vec<Option<Parameter>>, body: Rc<ModuleExpr>) -> Rc<ModuleExpr> {
    let span = body.span;
    params.into_iter().rfold(body, |body, param| ModuleExpr::new(ModuleKind::Functor(param, body), span))
}
