//! The rule `declarations`: everything in a module but its code.

use hashbrown::HashSet;
use seck_spec::text::{BUILT_IN_TYPES, excerpt, is_name};
use seck_spec::{Code, Counts, Data, Diagnostic, Effect, Limits, Module, Node, Region, Result, Type};

pub fn check(module: &Module, limits: &Limits) -> Result<()> {
    names("region", module.regions.iter().map(|region| &region.name), &["heap"])?;
    names("capability", module.capabilities.iter(), &[])?;
    names("type", module.data.iter().map(|data| &data.name), &BUILT_IN_TYPES)?;
    names("exception", module.exceptions.iter().map(|exception| &exception.name), &[])?;
    names("import", module.imports.iter().map(|import| &import.name), &[])?;
    for node in module.types.nodes() {
        limits.check_node(&module.types, node)?;
        references(module, node)?;
    }
    module.data.iter().try_for_each(|data| declared_type(module, data, limits))?;
    if let Some(import) = module.imports.iter().find(|import| !module.types.is_closed(import.ty)) {
        let message = format!("the type of the import `{}` has a variable that nothing binds", import.name);
        return Err(Diagnostic::new(Code::OutOfScope, message));
    }
    for exception in &module.exceptions {
        limits.check_width(exception.payload.len())?;
        if !exception.payload.iter().all(|&ty| module.types.is_closed(ty)) {
            let message = format!("the payload of `{}` has a type or region variable", exception.name);
            return Err(Diagnostic::new(Code::OpenPayload, message).help(
                "a payload outlives the regions that `raise` unwinds, so place it in `heap` or a global region",
            ));
        }
    }
    Ok(())
}

fn bad(message: String) -> Result<()> {
    Err(Diagnostic::new(Code::BadDeclaration, message))
}

fn names<'a>(what: &str, names: impl Iterator<Item = &'a String>, reserved: &[&str]) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        if !is_name(name) || reserved.contains(&name.as_str()) {
            return bad(format!("`{}` cannot be the name of a {what}", excerpt(name)));
        }
        if !seen.insert(name) {
            return bad(format!("the {what} `{name}` is declared twice"));
        }
    }
    Ok(())
}

fn references(module: &Module, node: Node) -> Result<()> {
    let mut missing = None;
    let mut expect = |index: u32, count: usize, what| missing = missing.or((index as usize >= count).then_some(what));
    module.types.regions(node, |region| {
        if let Region::Global(index) = region {
            expect(index, module.regions.len(), "a region");
        }
    });
    match node {
        Node::Effects(effects) => module.types[effects].iter().for_each(|effect| match *effect {
            Effect::Raise(index) => expect(index, module.exceptions.len(), "an exception"),
            Effect::Capability(index) => expect(index, module.capabilities.len(), "a capability"),
            Effect::Region(..) | Effect::Var(_) => {}
        }),
        Node::Type(ty) => match &module.types[ty] {
            Type::Tuple(_, fields) if fields.len() < 2 => return bad("a tuple type has fewer than two fields".into()),
            Type::Data(place, index, args) => match module.data.get(*index as usize) {
                Some(data) if data.params != module.types[*args].counts() => {
                    return bad(format!("the type `{}` is given other arguments than it has parameters", data.name));
                }
                Some(data) if data.is_abstract && *place != Region::Heap => {
                    return bad(format!("the type `{}` is abstract, so its place can only be `heap`", data.name));
                }
                _ => expect(*index, module.data.len(), "a declared type"),
            },
            _ => {}
        },
        Node::Answer(_) | Node::Args(_) => {}
    }
    missing.map_or(Ok(()), |what| bad(format!("a type refers to {what} that the module does not declare")))
}

fn declared_type(module: &Module, data: &Data, limits: &Limits) -> Result<()> {
    let name = &data.name;
    if data.is_abstract {
        let is_bare = data.params == Counts::NONE && data.variants.is_empty();
        return if is_bare { Ok(()) } else { bad(format!("the abstract type `{name}` has parameters or variants")) };
    }
    limits.check_width(data.params.total())?;
    names("variant", data.variants.iter().map(|variant| &variant.name), &[])?;
    if data.variants.is_empty() {
        return bad(format!("the type `{name}` has no variants"));
    }
    for variant in &data.variants {
        limits.check_width(variant.fields.len())?;
        if !variant.field_names.is_empty() && variant.field_names.len() != variant.fields.len() {
            return bad(format!("the variant `{}` must name all of its fields or none", variant.name));
        }
        names("field", variant.field_names.iter(), &[])?;
    }
    for field in data.variants.iter().flat_map(|variant| &variant.fields) {
        if field.mutable && data.variants.len() > 1 {
            return bad(format!("the type `{name}` has a mutable field, so it may have only one variant"));
        }
        if module.types.loose(field.ty) != Counts::NONE || !module.types.free(field.ty).within(data.scope()) {
            let message = format!("a field of `{name}` has a variable that is not one of its parameters");
            return Err(Diagnostic::new(Code::OutOfScope, message));
        }
    }
    Ok(())
}
