//! Copies types, with others in place of their variables or of their abstract types.

use super::types::{GENERIC, Head, Instance, MAX_DEPTH, TypeId, Types};
use crate::meter;

/// For some declared types, their parameters and what to put in their place.
pub type Definitions<'a> = &'a dyn Fn(&Types, u32) -> Option<(Vec<TypeId>, TypeId)>;

impl Types {
    /// `ty`, with the types of `instance` for its variables.
    pub fn substitute(&mut self, ty: TypeId, instance: &mut Instance) -> TypeId {
        if instance.is_empty() { ty } else { self.copy(ty, instance, &|_, _| None, MAX_DEPTH) }
    }

    /// `ty`, with the declared types that have `definitions` replaced by them.
    pub fn expand(&mut self, ty: TypeId, definitions: Definitions) -> TypeId {
        self.copy(ty, &mut Instance::new(), definitions, MAX_DEPTH)
    }

    pub fn instance(&self, params: &[TypeId], args: &[TypeId]) -> Instance {
        params.iter().map(|&param| self.resolve(param)).zip(args.iter().copied()).collect()
    }

    fn copy(&mut self, ty: TypeId, instance: &mut Instance, definitions: Definitions, depth: usize) -> TypeId {
        meter::charge(3);
        let ty = self.compress(ty);
        if let Some(&copy) = instance.get(&ty) {
            return copy;
        }
        let definition = self.data(ty).and_then(|data| definitions(self, data));
        let Some(head) = self.head(ty).filter(|_| !self.parts(ty).is_empty() || definition.is_some()) else {
            return ty;
        };
        if self.gives_up(depth) {
            return TypeId::UNIT;
        }
        // Only a row can be met again inside itself.
        let placeholder = matches!(head, Head::Row(_)).then(|| self.unknown(GENERIC));
        instance.extend(placeholder.map(|placeholder| (ty, placeholder)));
        let mut parts = self.parts(ty).to_vec();
        let mut changed = false;
        for part in &mut parts {
            let copy = self.copy(*part, instance, definitions, depth - 1);
            changed |= copy != self.resolve(*part);
            *part = copy;
        }
        let copy = match definition {
            Some((params, body)) => self.copy(body, &mut self.instance(&params, &parts), definitions, depth - 1),
            None if changed => self.known(head, &parts),
            None => ty,
        };
        placeholder.into_iter().for_each(|placeholder| self.fill_in(placeholder, copy));
        instance.insert(ty, copy);
        copy
    }

    /// `inner`, which is part of the declaration of `ty`, with the arguments of `ty`.
    pub fn within(&mut self, ty: TypeId, inner: &[TypeId]) -> Vec<TypeId> {
        let params = &self.declarations[self.data(ty).expect("it is declared") as usize].params;
        meter::charge(4 * params.len() + inner.len() / 2);
        let mut instance = self.instance(params, self.parts(ty));
        inner.iter().map(|&part| self.substitute(part, &mut instance)).collect()
    }

    /// The types of a variant's fields in a value of the declared type `ty`.
    pub fn field_types(&mut self, ty: TypeId, data: u32, variant: u32) -> Vec<TypeId> {
        let fields = &self.declarations[data as usize].variants[variant as usize].fields;
        let declared: Vec<TypeId> = fields.iter().map(|field| field.ty).collect();
        self.within(ty, &declared)
    }
}
