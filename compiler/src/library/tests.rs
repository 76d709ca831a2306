use super::*;
use crate::syntax::ast::{Item, Name, Namespace, Spec, TypeBody, TypeDeclaration};

type Names = Vec<(Namespace, Name)>;

fn of_types(declarations: &[TypeDeclaration]) -> Names {
    let parts = |declaration: &TypeDeclaration| -> Names {
        match &declaration.body {
            Some(TypeBody::Variants(all)) => all.iter().map(|it| (Namespace::Constructor, it.name.clone())).collect(),
            Some(TypeBody::Record(all)) => all.iter().map(|it| (Namespace::Field, it.name.clone())).collect(),
            None => vec![],
        }
    };
    declarations.iter().flat_map(|it| [vec![(Namespace::Type, it.name.clone())], parts(it)].concat()).collect()
}

fn of_item(item: &Item) -> Names {
    match item {
        Item::Types { declarations, .. } => of_types(declarations),
        Item::Exception(exception) => vec![(Namespace::Constructor, exception.name.clone())],
        Item::ExceptionAlias(name, ..) => vec![(Namespace::Constructor, name.clone())],
        Item::External(external) => vec![(Namespace::Value, external.name.clone())],
        Item::Module(name, _) => vec![(Namespace::Module, name.clone())],
        Item::ModuleType(name, _) => vec![(Namespace::Signature, name.clone())],
        _ => item.bindings().iter().map(|it| (Namespace::Value, it.pattern.name().unwrap().clone())).collect(),
    }
}

fn of_spec(spec: &Spec) -> Names {
    match spec {
        Spec::Types { declarations, .. } => of_types(declarations),
        Spec::Exception(exception) => vec![(Namespace::Constructor, exception.name.clone())],
        Spec::Value { name, .. } => vec![(Namespace::Value, name.clone())],
        Spec::Module(name, _) | Spec::Alias { name, .. } => vec![(Namespace::Module, name.clone())],
        Spec::ModuleType(name, _) => vec![(Namespace::Signature, name.clone())],
        _ => vec![],
    }
}

#[test]
fn the_index_has_the_names_that_the_parser_finds() {
    for (module, is_interface) in (0..MODULES.len()).flat_map(|module| [(module, false), (module, true)]) {
        if is_interface && !MODULES[module].is_public() {
            continue;
        }
        let part = Part { module, is_interface };
        let index = part.index();
        let text = part.text(&(0..index.text.len() as u32));
        let parsed: Names = if is_interface {
            text.interface().unwrap().items.iter().flat_map(of_spec).collect()
        } else {
            text.implementation().unwrap().items.iter().flat_map(of_item).collect()
        };
        let indexed: Names = index.names.iter().map(|it| (it.namespace, index.name(it).into())).collect();
        assert_eq!(indexed, parsed, "{}", MODULES[module].name);
    }
}
