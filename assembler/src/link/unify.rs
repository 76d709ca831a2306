//! Makes one declaration of those that agree, in a module that has been put together from several.
//!
//! Capabilities and regions are one if they have one name, but a private region is always distinct. Types and
//! exceptions are one if they agree in name and structure. Those that stay distinct get distinct names.

use std::hash::Hash;

use hashbrown::{HashMap, HashSet};
use seck_spec::text::{excerpt, is_name, linked_name, name_before_linking};
use seck_spec::{Code, Data, Diagnostic, GlobalRegion, Import, Meter, Module, Result, TypeId};

use super::copy::Copies;

/// Declarations of one kind, sorted into those that are alike.
#[derive(Clone)]
struct Classes {
    /// The class of each declaration. They are numbered in order of their first members.
    of: Vec<u32>,
    first_members: Vec<usize>,
}

impl Classes {
    fn by<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> Classes {
        let mut numbers = HashMap::new();
        let mut first_members = Vec::new();
        let class = |(index, key)| {
            *numbers.entry(key).or_insert_with(|| {
                first_members.push(index);
                first_members.len() as u32 - 1
            })
        };
        Classes { of: keys.into_iter().enumerate().map(class).collect(), first_members }
    }

    fn map(&self) -> HashMap<u32, u32> {
        (0..).zip(self.of.iter().copied()).collect()
    }

    fn representatives<T: Clone>(&self, declarations: &[T]) -> Vec<T> {
        self.first_members.iter().map(|&index| declarations[index].clone()).collect()
    }
}

/// All of a declared type but the types of its fields.
fn outline(data: &Data) -> impl Hash + Eq {
    let variants = data.variants.iter().map(|variant| {
        let mutability: Vec<bool> = variant.fields.iter().map(|field| field.mutable).collect();
        (&variant.name, &variant.field_names, mutability)
    });
    (name_before_linking(&data.name), data.params, data.is_abstract, Vec::from_iter(variants))
}

fn field_types(data: &Data) -> Vec<TypeId> {
    data.variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty).collect()
}

/// `module` with each declaration once. Its instructions and imports keep their numbers.
pub fn unify(module: &Module, meter: &mut Meter) -> Result<Module> {
    let region_key = |(index, region): (usize, &GlobalRegion)| (region.name.clone(), region.private.then_some(index));
    let regions = Classes::by(module.regions.iter().enumerate().map(region_key));
    let capabilities = Classes::by(&module.capabilities);
    let mut data = Classes::by(module.data.iter().map(outline));
    let mut exceptions = Classes::by(module.exceptions.iter().map(|exception| name_before_linking(&exception.name)));
    let copies = |data: &Classes, exceptions: &Classes| {
        let mut copies = Copies::default();
        copies.regions = regions.map();
        copies.capabilities = capabilities.map();
        copies.data = data.map();
        copies.exceptions = exceptions.map();
        copies
    };
    // Types may refer to one another, so begin by taking them as alike, and split classes until none splits.
    loop {
        meter.charge(module.regions.len() + module.capabilities.len() + data.of.len() + exceptions.of.len())?;
        let (fields, payloads) = copies(&data, &exceptions).copy(module, &mut Module::default(), meter, |copier| {
            let fields = module.data.iter().map(|data| copier.each(&field_types(data)));
            let fields: Vec<Vec<TypeId>> = fields.collect::<Result<_>>()?;
            let payloads = module.exceptions.iter().map(|exception| copier.each(&exception.payload));
            Ok((fields, payloads.collect::<Result<Vec<Vec<TypeId>>>>()?))
        })?;
        meter.charge_total(fields.iter().chain(&payloads).map(Vec::len).sum())?;
        let before = data.first_members.len() + exceptions.first_members.len();
        data = Classes::by(data.of.iter().zip(fields));
        exceptions = Classes::by(exceptions.of.iter().zip(payloads));
        if data.first_members.len() + exceptions.first_members.len() == before {
            break;
        }
    }

    let mut unified = Module { debug: module.debug.clone(), ..Module::default() };
    let mut kept_data = data.representatives(&module.data);
    let mut kept_exceptions = exceptions.representatives(&module.exceptions);
    let (code, imports) = copies(&data, &exceptions).copy(module, &mut unified, meter, |copier| {
        let fields = kept_data.iter_mut().flat_map(|data| &mut data.variants).flat_map(|variant| &mut variant.fields);
        let payloads = kept_exceptions.iter_mut().flat_map(|exception| &mut exception.payload);
        for ty in fields.map(|field| &mut field.ty).chain(payloads) {
            *ty = copier.ty(*ty)?;
        }
        let imports = module.imports.iter().map(|import| Ok(Import { ty: copier.ty(import.ty)?, ..import.clone() }));
        let imports = imports.collect::<Result<_>>()?;
        Ok((copier.code()?, imports))
    })?;
    unified.code = code;
    unified.imports = imports;
    unified.data = kept_data;
    unified.exceptions = kept_exceptions;
    unified.regions = regions.representatives(&module.regions);
    unified.capabilities = capabilities.representatives(&module.capabilities);
    // The host knows public regions and abstract types by their names.
    make_distinct(unified.regions.iter_mut().map(|region| (!region.private, &mut region.name)))?;
    make_distinct(unified.data.iter_mut().map(|data| (data.is_abstract, &mut data.name)))?;
    make_distinct(unified.exceptions.iter_mut().map(|exception| (false, &mut exception.name)))?;
    Ok(unified)
}

/// Renames all but one of those that share a name. One that is marked goes before the others, and then the first.
fn make_distinct<'a>(names: impl Iterator<Item = (bool, &'a mut String)>) -> Result<()> {
    let mut names = Vec::from_iter(names);
    names.sort_by_key(|(is_marked, _)| !is_marked);
    let mut taken = HashSet::new();
    names.retain(|(_, name)| !taken.insert(name.to_string()));
    let mut last_numbers: HashMap<String, usize> = HashMap::new();
    for (_, name) in names {
        let stem = name_before_linking(name).to_string();
        let number = last_numbers.entry(stem.clone()).or_insert(1);
        while !taken.insert(name.clone()) {
            *number += 1;
            *name = linked_name(&stem, *number);
        }
        if !is_name(name) {
            let message =
                format!("two modules declare `{}`, and the name is too long to tell them apart", excerpt(&stem));
            return Err(Diagnostic::new(Code::BadDeclaration, message));
        }
    }
    Ok(())
}
