//! The syntax of modules and signatures as text.

use super::syntax::{declaration, item, ty, variant};
use super::tree::{Tree, list, node, word};
use crate::meter;
use crate::syntax::ast::{Constraint, ModuleExpr, ModuleKind, ModuleType, ModuleTypeKind, Parameter, Replacement, Spec};

fn parameter(param: &Option<Parameter>) -> Tree {
    list(param.iter().flat_map(|param| [word(&param.name), module_type(&param.ty)]))
}

pub fn module(written: &ModuleExpr) -> Tree {
    meter::charge(1);
    match &written.kind {
        ModuleKind::Path(path) => word(path),
        ModuleKind::Structure(items) => node("struct", items.iter().map(item)),
        ModuleKind::Functor(param, body) => node("functor", [parameter(param), module(body)]),
        ModuleKind::Apply(functor, argument) => list([functor].into_iter().chain(argument).map(|part| module(part))),
        ModuleKind::Sealed(inner, stated) => node(":", [module(inner), module_type(stated)]),
    }
}

pub fn module_type(written: &ModuleType) -> Tree {
    meter::charge(1);
    match &written.kind {
        ModuleTypeKind::Path(path) => word(path),
        ModuleTypeKind::Signature(specs) => node("sig", specs.iter().map(spec)),
        ModuleTypeKind::Functor(param, result) => node("functor", [parameter(param), module_type(result)]),
        ModuleTypeKind::With(inner, constraints) => node("with", [module_type(inner)].into_iter().chain(constraints.iter().map(constraint))),
        ModuleTypeKind::Of(model) => node("type-of", [module(model)]),
    }
}

fn constraint(Constraint { path, equal_to, is_destructive, .. }: &Constraint) -> Tree {
    let replacement = match equal_to {
        Replacement::Type { params, body } => list(params.iter().map(|it| word(format!("'{it}"))).chain([ty(body)])),
        Replacement::Module(model) => module(model),
    };
    node(if *is_destructive { ":=" } else { "=" }, [word(path), replacement])
}

fn spec(written: &Spec) -> Tree {
    match written {
        Spec::Value { name, ty: stated, .. } => node("val", [word(name), ty(stated)]),
        Spec::Types { declarations, recursive } => {
            node(if *recursive { "type" } else { "type-nonrec" }, declarations.iter().map(declaration))
        }
        Spec::LocalTypes(declarations) => node("type-local", declarations.iter().map(declaration)),
        Spec::Exception(exception) => node("exception", [variant(exception)]),
        Spec::Module(name, stated) => node("module", [word(name), module_type(stated)]),
        Spec::Alias { name, module: model, is_local } => node(if *is_local { ":=" } else { "=" }, [word(name), module(model)]),
        Spec::ModuleType(name, defined) => node("module-type", [word(name), module_type(defined)]),
        Spec::Open(opened) => node("open", [module(opened)]),
        Spec::Include(included) => node("include", [module_type(included)]),
    }
}
