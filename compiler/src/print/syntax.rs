//! Syntax as text.

use super::tree::{Tree, lay_out, list, literal, node, word};
use crate::meter;
use crate::syntax::ast::{
    Binding, Case, Constraint, Expr, ExprKind, Item, ModuleExpr, ModuleKind, ModuleType, ModuleTypeKind, Parameter,
    Path, Pattern, PatternKind, Replacement, RowBound, RowField, Spec, TypeBody, TypeDeclaration, TypeExpr, TypeKind,
    VariantDeclaration,
};

pub fn items(items: &[Item]) -> String {
    lay_out(items.iter().map(item))
}

fn path(path: &Path) -> Tree {
    word(path)
}

fn item(item: &Item) -> Tree {
    match item {
        Item::Let(bindings) => node("let", bindings.iter().map(binding)),
        Item::LetRec(bindings) => node("let-rec", bindings.iter().map(binding)),
        Item::LetName(bindings) => node("let-name", bindings.iter().map(binding)),
        Item::Do(value) => node("do", [expr(value)]),
        Item::Types { declarations, recursive } => {
            node(if *recursive { "type" } else { "type-nonrec" }, declarations.iter().map(declaration))
        }
        Item::Exception(exception) => node("exception", [variant(exception)]),
        Item::External(external) => {
            let target = word(seck_spec::text::quote(external.target.as_bytes()));
            node("external", [word(&external.name), target, ty(&external.ty)])
        }
        Item::ExceptionAlias(name, other, _) => node("exception", [word(name), word("="), path(other)]),
        Item::Open(opened) => node("open", [module(opened)]),
        Item::Include(included) => node("include", [module(included)]),
        Item::Module(name, defined) => node("module", [word(name), module(defined)]),
        Item::ModuleType(name, defined) => node("module-type", [word(name), module_type(defined)]),
    }
}

fn binding(binding: &Binding) -> Tree {
    node(if binding.exported { "export" } else { "=" }, [pattern(&binding.pattern), expr(&binding.value)])
}

fn declaration(TypeDeclaration { name, params, manifest, body, is_private, .. }: &TypeDeclaration) -> Tree {
    let body = body.as_ref().map(|body| match body {
        TypeBody::Variants(variants) => node("variants", variants.iter().map(variant)),
        TypeBody::Record(fields) => node(
            "record",
            fields.iter().map(|it| node(&it.name, it.mutable.then(|| word("mutable")).into_iter().chain([ty(&it.ty)]))),
        ),
    });
    let params = params.iter().map(|param| word(format!("'{param}")));
    node(name, params.chain(is_private.then(|| word("private"))).chain(manifest.as_ref().map(ty)).chain(body))
}

fn variant(variant: &VariantDeclaration) -> Tree {
    node(&variant.name, variant.fields.iter().map(ty))
}

fn ty(written: &TypeExpr) -> Tree {
    meter::charge(1);
    match &written.kind {
        TypeKind::Any => word("_"),
        TypeKind::Var(name) => word(format!("'{name}")),
        TypeKind::Quantified(names, inner) => {
            node("forall", names.iter().map(|it| word(format!("'{it}"))).chain([ty(inner)]))
        }
        TypeKind::Arrow(label, param, result) => node("->", label.iter().map(word).chain([ty(param), ty(result)])),
        TypeKind::Applied(outer, name, args) => {
            list([module(outer), path(name)].into_iter().chain(args.iter().map(ty)))
        }
        TypeKind::Alias(inner, name) => node("as", [ty(inner), word(format!("'{name}"))]),
        TypeKind::Row(fields, bound) => {
            let fields = fields.iter().map(|field| match field {
                RowField::Tag(name, payload) => node(format!("`{name}"), payload.as_ref().map(ty)),
                RowField::Inherit(inherited) => ty(inherited),
            });
            match bound {
                RowBound::Exact => node("tags", fields),
                RowBound::AtLeast => node("at-least", fields),
                RowBound::AtMost(required) => node("at-most", fields.chain([node(">", required.iter().map(word))])),
            }
        }
        TypeKind::Tuple(parts) => node("*", parts.iter().map(ty)),
        TypeKind::Named(name, args) if args.is_empty() => path(name),
        TypeKind::Named(name, args) => list([path(name)].into_iter().chain(args.iter().map(ty))),
    }
}

fn pattern(written: &Pattern) -> Tree {
    meter::charge(1);
    match &written.kind {
        PatternKind::Any => word("_"),
        PatternKind::Var(name) => word(name),
        PatternKind::Alias(inner, name) => node("as", [pattern(inner), word(name)]),
        PatternKind::Literal(value) => literal(value),
        PatternKind::Range(low, high) => node("range", [word(low), word(high)]),
        PatternKind::Tuple(parts) => node("tuple", parts.iter().map(pattern)),
        PatternKind::Construct(name, argument) => {
            list([path(name)].into_iter().chain(argument.as_deref().map(pattern)))
        }
        PatternKind::Record(fields) => node("record", fields.iter().map(|(name, it)| list([path(name), pattern(it)]))),
        PatternKind::Array(parts) => node("array", parts.iter().map(pattern)),
        PatternKind::Or(parts) => node("or", parts.iter().map(pattern)),
        PatternKind::Typed(inner, stated) => node(":", [pattern(inner), ty(stated)]),
        PatternKind::SizedInt(size, value) => node(size.type_name(), [word(value)]),
        PatternKind::Tag(name, argument) => node(format!("`{name}"), argument.as_deref().map(pattern)),
        PatternKind::TagsOf(name) => word(format!("#{name}")),
        PatternKind::Lazy(inner) => node("lazy", [pattern(inner)]),
        PatternKind::Open(name, inner) => node("open", [path(name), pattern(inner)]),
        PatternKind::Labelled(label, inner, default) => {
            node(label, [pattern(inner)].into_iter().chain(default.as_deref().map(expr)))
        }
        PatternKind::Exception(inner) => node("exception", [pattern(inner)]),
    }
}

fn case(case: &Case) -> Tree {
    let guard = case.guard.iter().map(|guard| node("when", [expr(guard)]));
    node("case", [pattern(&case.pattern)].into_iter().chain(guard).chain([expr(&case.body)]))
}

fn expr(written: &Expr) -> Tree {
    meter::charge(1);
    match &written.kind {
        ExprKind::Literal(value) => literal(value),
        ExprKind::Var(name) => path(name),
        ExprKind::Construct(name, argument) => list([path(name)].into_iter().chain(argument.as_deref().map(expr))),
        ExprKind::Fun(params, body) => node("fun", [list(params.iter().map(pattern)), expr(body)]),
        ExprKind::Apply(function, args) => list([expr(function)].into_iter().chain(args.iter().map(expr))),
        ExprKind::Block(items, result) => node("block", items.iter().map(item).chain([expr(result)])),
        ExprKind::If(test, then, otherwise) => node("if", [test, then].into_iter().chain(otherwise).map(|it| expr(it))),
        ExprKind::Match(subject, cases) => node("match", [expr(subject)].into_iter().chain(cases.iter().map(case))),
        ExprKind::Try(body, cases) => node("try", [expr(body)].into_iter().chain(cases.iter().map(case))),
        ExprKind::Tuple(parts) => node("tuple", parts.iter().map(expr)),
        ExprKind::List(parts) => node("list", parts.iter().map(expr)),
        ExprKind::Array(parts) => node("array", parts.iter().map(expr)),
        ExprKind::Record(fields, base) => {
            let base = base.iter().map(|base| node("with", [expr(base)]));
            node("record", base.chain(fields.iter().map(|(name, value)| list([path(name), expr(value)]))))
        }
        ExprKind::Field(record, name) => node("field", [path(name), expr(record)]),
        ExprKind::SetField(record, name, value) => node("set-field", [path(name), expr(record), expr(value)]),
        ExprKind::While(test, body) => node("while", [expr(test), expr(body)]),
        ExprKind::For(counted) => {
            let parts = [pattern(&counted.index), expr(&counted.first), expr(&counted.last), expr(&counted.body)];
            node(if counted.step > 0 { "for" } else { "for-down" }, parts)
        }
        ExprKind::Typed(inner, stated) => node(":", [expr(inner), ty(stated)]),
        ExprKind::SizedInt(size, value) => node(size.type_name(), [word(value)]),
        ExprKind::Tag(name, argument) => node(format!("`{name}"), argument.as_deref().map(expr)),
        ExprKind::Labelled(label, value) => node(label, [expr(value)]),
        ExprKind::Coerced(inner, target) => node(":>", [expr(inner), ty(target)]),
        ExprKind::Abstract(names, inner) => node("abstract", names.iter().map(word).chain([expr(inner)])),
        ExprKind::Assert(test) => node("assert", [expr(test)]),
        ExprKind::Private(functions, cells, body) => {
            node("letfun", [list(functions.iter().map(binding)), list(cells.iter().map(binding)), expr(body)])
        }
    }
}

fn parameter(param: &Option<Parameter>) -> Tree {
    list(param.iter().flat_map(|param| [word(&param.name), module_type(&param.ty)]))
}

fn module(written: &ModuleExpr) -> Tree {
    meter::charge(1);
    match &written.kind {
        ModuleKind::Path(path) => word(path),
        ModuleKind::Structure(items) => node("struct", items.iter().map(item)),
        ModuleKind::Functor(param, body) => node("functor", [parameter(param), module(body)]),
        ModuleKind::Apply(functor, argument) => list([functor].into_iter().chain(argument).map(|part| module(part))),
        ModuleKind::Sealed(inner, stated) => node(":", [module(inner), module_type(stated)]),
    }
}

fn module_type(written: &ModuleType) -> Tree {
    meter::charge(1);
    match &written.kind {
        ModuleTypeKind::Path(path) => word(path),
        ModuleTypeKind::Signature(specs) => node("sig", specs.iter().map(spec)),
        ModuleTypeKind::Functor(param, result) => node("functor", [parameter(param), module_type(result)]),
        ModuleTypeKind::With(inner, constraints) => {
            node("with", [module_type(inner)].into_iter().chain(constraints.iter().map(constraint)))
        }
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
        Spec::Alias { name, module: model, is_local } => {
            node(if *is_local { ":=" } else { "=" }, [word(name), module(model)])
        }
        Spec::ModuleType(name, defined) => node("module-type", [word(name), module_type(defined)]),
        Spec::Open(opened) => node("open", [module(opened)]),
        Spec::Include(included) => node("include", [module_type(included)]),
    }
}
