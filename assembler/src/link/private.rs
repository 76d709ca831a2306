//! Adds the private effects of exports to the types of the module that imports them, which cannot name those regions.
//!
//! First only the functions that the verifier finds short of an effect get it. That fails if such a function is passed
//! where a type is spelled out. Then every set of effects in the module's code gets them all, which keeps it well typed
//! inside, at the price of exports that claim more than they do.

use seck_spec::{Access, Answer, Effect, EffectsId, Function, Instr, Limits, Meter, Module, Result, Signature, Type};
use seck_spec::{TypeId, Types};
use seck_verifier::Survey;

use super::copy::Copies;
use super::layout::Layout;
use crate::matching::under_binders;

/// Which of a module's regions are private. The module itself does not say, while it has imports that name them.
pub struct Private(pub Vec<bool>);

impl Private {
    fn has(&self, effect: Effect) -> bool {
        matches!(effect, Effect::Region(seck_spec::Region::Global(index), _) if self.0[index as usize])
    }

    /// The private effects of calling a `ty`.
    fn of_call(&self, types: &Types, ty: TypeId) -> Vec<Effect> {
        let Some(function) = types.function(under_binders(types, ty).1) else { return Vec::new() };
        types[types[function.answer].effects].iter().copied().filter(|&effect| self.has(effect)).collect()
    }

    /// The private effects of instantiating and calling an export.
    pub fn of_export(&self, types: &Types, ty: TypeId) -> Vec<Effect> {
        let (binders, body) = under_binders(types, ty);
        let instantiating = types[ty].place().filter(|_| binders.regions > 0);
        let places = [(instantiating, Access::GET | Access::PUT), (types[body].place(), Access::GET)];
        let on_places = places.into_iter().filter_map(|(place, access)| Some(Effect::Region(place?, access)));
        on_places.filter(|&effect| self.has(effect)).chain(self.of_call(types, ty)).collect()
    }

    /// Makes `module` verify again, if it can, now that its imports have `effects` among them.
    pub fn spread(
        &self,
        mut module: Module,
        effects: Vec<Effect>,
        limits: &Limits,
        meter: &mut Meter,
    ) -> Result<Module> {
        let mut original = module.clone();
        loop {
            meter.charge(module.items())?;
            let changes;
            (module, changes) = self.shortfalls(module, limits)?;
            let mut has_changed = false;
            for (pc, missing) in changes {
                let widened = widen_instr(&mut module.types, module.code[pc as usize], &missing);
                has_changed |= std::mem::replace(&mut module.code[pc as usize], widened) != widened;
            }
            if !has_changed {
                break;
            }
        }
        // The table has only grown, and the caller holds types from it.
        original.types = module.types.clone();
        if let Ok((module, _)) = Layout::of(module, limits) {
            return Ok(module);
        }
        let mut copies = Copies::identical(&original);
        copies.added_effects = effects;
        let mut widened = original.clone();
        widened.code = copies.copy(&original, &mut widened, meter, |copier| copier.code())?;
        Ok(widened)
    }

    /// The headers and `tapp`s that lack private effects for some call, with those effects.
    fn shortfalls(&self, module: Module, limits: &Limits) -> Result<(Module, Vec<Shortfall>)> {
        let mut survey = Survey::new(module, limits)?;
        let mut found = Vec::new();
        while let Some(pc) = survey.advance() {
            let shortfall = match survey.module().code[pc as usize] {
                Instr::App(count) => self.shortfall(&survey, count as usize),
                _ => None,
            };
            match shortfall {
                Some(_) => survey.abandon(),
                None => drop(survey.check()),
            }
            found.extend(shortfall);
        }
        Ok((survey.finish().module, found))
    }

    /// For an `app` with `count` arguments.
    fn shortfall(&self, survey: &Survey, count: usize) -> Option<Shortfall> {
        let Module { types, code, .. } = survey.module();
        let operands = Vec::from_iter(survey.stack().rev().take(count + 1));
        let callee = operands.get(count)?;
        let lacking = |stated: TypeId, actual: TypeId| {
            let stated = &types[types[types.function(under_binders(types, stated).1)?.answer].effects];
            let missing = Vec::from_iter(self.of_call(types, actual).into_iter().filter_map(|it| it.outside(stated)));
            (!missing.is_empty()).then_some(missing)
        };
        let mut arguments = types.function(callee.ty)?.params.iter().rev().zip(&operands);
        if let Some(missing) = arguments.find_map(|(&param, argument)| lacking(param, argument.ty)) {
            return matches!(code[callee.origin as usize], Instr::Tapp(_)).then_some((callee.origin, missing));
        }
        let header = survey.body()?;
        let (Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature)) = code[header as usize] else {
            return None;
        };
        Some((header, lacking(signature.ty, callee.ty)?))
    }
}

/// An instruction, and the effects that it must be given.
type Shortfall = (u32, Vec<Effect>);

fn union(types: &mut Types, effects: EffectsId, more: &[Effect]) -> EffectsId {
    types.intern_effects([&types[effects], more].concat())
}

/// `ty` with `more` effects, if it is a function or a `forall` of one.
pub fn widen(types: &mut Types, ty: TypeId, more: &[Effect]) -> TypeId {
    let widened = match types[ty].clone() {
        Type::Forall(place, binders, body) => Type::Forall(place, binders, widen(types, body, more)),
        Type::Function(function) => {
            let answer = types[function.answer];
            let effects = union(types, answer.effects, more);
            Type::Function(Function { answer: types.intern_answer(Answer { effects, ..answer }), ..function })
        }
        other => other,
    };
    types.intern(widened)
}

fn widen_instr(types: &mut Types, instr: Instr, more: &[Effect]) -> Instr {
    let mut header = |signature: Signature| Signature::new(signature.binders(), widen(types, signature.ty, more));
    match instr {
        Instr::Fn(signature) => Instr::Fn(header(signature)),
        Instr::Rfn(signature) => Instr::Rfn(header(signature)),
        Instr::Func(signature) => Instr::Func(header(signature)),
        Instr::Tapp(args) => {
            let mut args = types[args].clone();
            args.effects.iter_mut().for_each(|effects| *effects = union(types, *effects, more));
            Instr::Tapp(types.intern_args(args))
        }
        other => other,
    }
}
