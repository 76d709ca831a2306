//! All polymorphic variants of a program are one declared type, with a variant for each tag and type of payload. So
//! adding tags to a type changes nothing, and a recursive type needs no unfolding.

use super::Lowering;
use crate::ir::{Data, Field, Ty, Type, Variant};
use crate::meter;
use crate::typing::rows::tag_order;
use crate::typing::types::Symbol;

fn variant(name: &str, payload: Option<Ty>) -> Variant {
    let field = |ty| Field { name: "".into(), ty, mutable: false };
    Variant { name: name.into(), fields: payload.map(field).into_iter().collect() }
}

impl Lowering<'_> {
    /// It gains variants while code that uses it is being made. It begins with two that no value has, so that it is
    /// boxed from the start, is never a record, and every test of it has a default.
    pub(super) fn type_of_tags(&mut self) -> Ty {
        *self.tags.ty.get_or_insert_with(|| {
            let variants = vec![variant("%none", None), variant("%boxed", Some(Ty::INT))];
            self.tables.types.declare(Data {
                name: "tag".into(),
                args: vec![],
                variants,
                is_carrier: false,
                is_resource: false,
            })
        })
    }

    pub(super) fn tag(&mut self, name: Symbol, payload: Option<Ty>) -> u32 {
        let ty = self.type_of_tags();
        let Type::Data(data) = self.tables.types[ty] else { unreachable!("it is declared") };
        *self.tags.variants.entry((name, payload)).or_insert_with(|| {
            meter::hold(192);
            let variants = &mut self.tables.types.data[data as usize].variants;
            variants.push(variant(self.typed.types.spelling(name), payload));
            variants.len() as u32 - 1
        })
    }

    /// Where a variant stands in the order of `compare`, if `ty` is the type of tags.
    pub(super) fn rank_of_tag(&self, ty: Ty, index: u32) -> Option<i64> {
        let Variant { name, fields } = &self.tables.types.variants(ty)[index as usize];
        (self.tags.ty == Some(ty)).then(|| tag_order(name) + ((fields.len() as i64) << 32))
    }
}
