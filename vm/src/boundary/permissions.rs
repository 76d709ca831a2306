//! A host function may do only what its import's effects name. That is more than policy: a value whose region the
//! effects leave out may already have been freed.

use hashbrown::HashSet;
use seck_spec::{
    Access, Code, Diagnostic, Effect, EffectsId, Function, Meter, Names, Printer, Region, Result, Subtyping,
};
use seck_spec::{Type, TypeId};
use seck_verifier::Verified;

use super::{Boundary, Form, mismatch, scratch};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    ToHost,
    FromHost,
}

/// The part of `effect` that `allowed` lacks. The host may do as it likes with its own scratch region.
fn lacking(verified: &Verified, effect: Effect, allowed: EffectsId) -> Option<Effect> {
    let is_scratch = matches!(effect, Effect::Region(region, _) if region == scratch());
    effect.outside(&verified.module().types[allowed]).filter(|_| !is_scratch)
}

impl Boundary {
    /// An effect that copying the arguments of `function` one way, and its result the other, needs and `allowed` lacks.
    fn copying(
        &self,
        verified: &Verified,
        function: &Function,
        arguments: Way,
        allowed: EffectsId,
        meter: &mut Meter,
    ) -> Result<Option<Effect>> {
        let types = &verified.module().types;
        let result = (types[function.answer].ty, if arguments == Way::ToHost { Way::FromHost } else { Way::ToHost });
        let crossing = function.params.iter().map(|&ty| (ty, arguments)).chain([result]);
        self.crossing(verified, crossing.collect(), allowed, meter)
    }

    /// Whether a host function with the effects `allowed` may be given a copy of a value of type `ty`.
    pub fn may_copy(&self, verified: &Verified, ty: TypeId, allowed: EffectsId) -> bool {
        let mut meter = Meter::new(verified.limits(), verified.module().items());
        self.crossing(verified, vec![(ty, Way::ToHost)], allowed, &mut meter) == Ok(None)
    }

    /// An effect that copying values of the `pending` types needs and `allowed` lacks.
    fn crossing(
        &self,
        verified: &Verified,
        mut pending: Vec<(TypeId, Way)>,
        allowed: EffectsId,
        meter: &mut Meter,
    ) -> Result<Option<Effect>> {
        let types = &verified.module().types;
        let mut seen = HashSet::new();
        while let Some((ty, way)) = pending.pop() {
            meter.charge(4)?;
            let inner = match self.form(verified, ty) {
                Form::Scalar | Form::Handle | Form::Resource(_) => continue,
                _ if !seen.insert((ty, way)) => continue,
                Form::Bytes => Vec::new(),
                Form::Tuple(fields) => fields.to_vec(),
                Form::Array(inner) | Form::List(inner) | Form::Option(&inner) => vec![inner],
                Form::Variants(_, variants) => {
                    meter.charge(variants.len())?;
                    variants.concat()
                }
            };
            pending.extend(inner.into_iter().map(|ty| (ty, way)));
            let access = match (matches!(types[ty], Type::Array(..) | Type::Bytes(_)), way) {
                (true, Way::ToHost) => Access::READ,
                (true, Way::FromHost) => Access::INIT,
                (false, Way::ToHost) => Access::GET,
                (false, Way::FromHost) => Access::PUT,
            };
            let place = types[ty].place().expect("a type that is copied has a place");
            if let missing @ Some(_) = lacking(verified, Effect::Region(place, access), allowed) {
                return Ok(missing);
            }
        }
        Ok(None)
    }

    /// Checks what is true of every host function, whatever its Rust type.
    pub(super) fn check_import(&self, verified: &Verified, index: usize, meter: &mut Meter) -> Result<()> {
        let module = verified.module();
        let Some(function) = module.types.function(self.imports[index]) else {
            return Err(mismatch(verified, index, "is not a function"));
        };
        let answer = module.types[function.answer];
        if let Some(control) = answer.control
            && !Subtyping::default().answers(&module.types, control.context, control.result, meter)?
        {
            return Err(mismatch(verified, index, "changes the answer type, which no host function can do"));
        }
        let Some(missing) = self.copying(verified, function, Way::ToHost, answer.effects, meter)? else {
            return Ok(());
        };
        let mut names = Names::new(module);
        if let Type::Forall(_, binders, _) = module.types[module.imports[index].ty] {
            names.bind_all(binders, module, None);
        }
        let effect = Printer::new(module, &mut names, Printer::BRIEF).print(|out| out.effect(missing));
        Err(mismatch(verified, index, &format!("lacks `{effect}`, which passing its arguments or result needs"))
            .help(format!("add `{effect}` to its effects")))
    }

    /// Checks that a host function with the effects `allowed` may call `function`, of the type `stated` before `tapp`.
    /// What the function raises comes back to the host as an error, so it needs no leave.
    pub fn check_callback(
        &self,
        verified: &Verified,
        stated: TypeId,
        function: &Function,
        allowed: EffectsId,
    ) -> Result<()> {
        let module = verified.module();
        let places = [module.types[stated].place().unwrap_or(Region::Heap), function.place];
        let effects = module.types[module.types[function.answer].effects].iter().copied();
        let mut needed = effects
            .filter(|effect| !matches!(effect, Effect::Raise(_)))
            .chain(places.map(|place| Effect::Region(place, Access::GET)));
        let mut meter = Meter::new(verified.limits(), module.items());
        let missing = match needed.find_map(|effect| lacking(verified, effect, allowed)) {
            None => self.copying(verified, function, Way::FromHost, allowed, &mut meter)?,
            missing => missing,
        };
        missing.map_or(Ok(()), |missing| {
            let effect = super::show(verified, |out| out.effect(missing));
            let message = format!("the host cannot call this function: its own import does not declare `{effect}`");
            Err(Diagnostic::new(Code::BadCall, message))
        })
    }
}
