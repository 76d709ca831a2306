//! Whether what an export gives the host holds an array or bytes in a lasting region.
//!
//! The host's copy reads them, so the export shows state that other calls can change, with no `read` in its own type.

use hashbrown::HashSet;
use seck_spec::{Counts, Effect, Meter, Region, Result, Type, TypeId, Types};
use seck_verifier::Verified;

use crate::effects;

pub struct Sharing<'a> {
    verified: &'a Verified,
    /// It grows as declarations are applied to their arguments.
    types: Types,
    /// No type is looked at twice, so this is of no more use once it has found state.
    seen: HashSet<TypeId>,
    meter: Meter,
}

impl<'a> Sharing<'a> {
    pub fn new(verified: &'a Verified) -> Sharing<'a> {
        let module = verified.module();
        let meter = Meter::new(verified.limits(), module.items());
        Sharing { verified, types: module.types.clone(), seen: HashSet::new(), meter }
    }

    /// Looks at the result of a function of type `ty`, and at what it raises.
    pub fn shows_state(&mut self, ty: TypeId) -> Result<bool> {
        let module = self.verified.module();
        let mut body = ty;
        if let Type::Forall(_, binders, inner) = self.types[ty] {
            self.meter.charge(binders.total())?;
            let variables = self.types.variables(Counts::NONE, binders);
            body = self.types.open(inner, &variables, &mut self.meter)?;
        }
        let Some(function) = self.types.function(body) else { return Ok(false) };
        let mut pending = vec![self.types[function.answer].ty];
        for effect in effects::each(module, effects::of_call(module, ty)) {
            if let Effect::Raise(index) = effect {
                pending.extend(&module.exceptions[index as usize].payload);
            }
        }
        while let Some(part) = pending.pop() {
            self.meter.charge(1)?;
            if !self.seen.insert(part) {
                continue;
            }
            self.verified.limits().check_node(&self.types, part.into())?;
            match self.types[part] {
                Type::Array(Region::Var(_), element) => pending.push(element),
                Type::Bytes(Region::Var(_)) => {}
                Type::Array(..) | Type::Bytes(_) => return Ok(true),
                Type::Tuple(_, ref fields) => pending.extend(fields),
                Type::Data(place, index, args) if !module.data[index as usize].is_mutable() => {
                    for variant in &module.data[index as usize].variants {
                        pending.extend(variant.field_types(&mut self.types, place, args, &mut self.meter)?);
                    }
                }
                _ => {}
            }
        }
        Ok(false)
    }
}
