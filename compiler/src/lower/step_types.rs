//! The types with which `steps` passes a capture through a `try`.

use hashbrown::HashMap;

use crate::ir::{Data, Field, Ty, Type, Types, Variant};
use crate::meter;

pub struct Steps {
    pub step: Ty,
    /// The bodies of captures, with a variant for each answer.
    pub body: Ty,
    /// `unit -> step`.
    pub thunk: Ty,
    pub wrap: Ty,
    /// `[step] step`, which every annotation but the pure one becomes.
    pub annotation: Ty,
    /// The variant of `step` or `body` that holds a type.
    pub variants: HashMap<(Ty, Ty), u32>,
}

pub fn add_variant(types: &mut Types, ty: Ty, name: &str, fields: &[Ty]) -> u32 {
    meter::hold(192);
    let Type::Data(data) = types[ty] else { unreachable!("it is declared") };
    let fields = fields.iter().map(|&ty| Field { name: "".into(), ty, mutable: false }).collect();
    let variants = &mut types.data[data as usize].variants;
    variants.push(Variant { name: name.into(), fields });
    variants.len() as u32 - 1
}

impl Steps {
    pub fn declare(types: &mut Types) -> Steps {
        let [step, body] = ["step", "shift_body"].map(|name| {
            types.declare(Data {
                name: name.into(),
                args: vec![],
                variants: vec![],
                is_carrier: false,
                is_resource: false,
            })
        });
        let thunk = types.function(&[Ty::UNIT], step);
        let wrap = types.function(&[thunk], step);
        let answer = types.pure(step);
        let annotation = types.intern(Type::Answer(Ty::UNIT, Some([answer, answer])));
        add_variant(types, step, "Captured", &[body, wrap]);
        // No value has these. With them, every test of either type has a default.
        add_variant(types, step, "%none", &[]);
        add_variant(types, body, "%none", &[Ty::INT]);
        Steps { step, body, thunk, wrap, annotation, variants: HashMap::new() }
    }
}
