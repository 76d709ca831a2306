//! Modules to be linked.

use seck_spec::{Effect, Import, Instr, Limits, Module, Type, TypeId};
use seck_verifier::verify;

use super::{Generator, Made};
use crate::probes;

/// Three modules that must verify, in the order in which they run.
///
/// The first has nothing to do with the others, but declares other types and exceptions under the same names. The third
/// imports the functions of the second that a host can pass calls on to. For some seeds the regions of the second are
/// private. There are none if the second has no such function.
pub fn to_be_linked(seed: u64) -> Option<[Module; 3]> {
    let mut generator = Generator::new(seed, false);
    generator.declare();
    generator.main_code(1);
    let mut exporter = generator.module;
    let verified = verify(exporter.clone(), &Limits::default()).ok();
    let exports = verified.iter().flat_map(|verified| verified.exports().iter().map(move |export| (verified, export)));
    let offered = exports.filter(|(verified, export)| can_be_passed_on(verified.module(), export.ty));

    let mut generator = Generator::new(seed ^ 0x5eed, false);
    let declarations = verified.as_ref().map_or(&exporter, |verified| verified.module());
    generator.module = Module { code: Vec::new(), ..declarations.clone() };
    let first_offered = generator.module.imports.len();
    generator.module.imports.extend(offered.map(|(_, export)| Import { name: export.name.clone(), ty: export.ty }));
    if verified.is_some() && generator.module.imports.len() == first_offered {
        return None;
    }
    for import in first_offered..generator.module.imports.len() {
        generator.allow(12);
        generator.tentatively(|g| g.use_import(import));
    }
    generator.main_code(4);
    let mut importer = generator.module;
    rename_exports(&mut importer, "third_");

    let mut secretive = exporter.clone();
    secretive.regions.iter_mut().for_each(|region| region.private = true);
    if seed.is_multiple_of(2) && verify(secretive.clone(), &Limits::default()).is_ok() {
        exporter = secretive;
    }
    let mut bystander = super::well_typed(!seed);
    rename_exports(&mut bystander, "first_");
    Some([bystander, exporter, importer])
}

fn rename_exports(module: &mut Module, prefix: &str) {
    for instr in &module.code {
        if let Instr::Export(name) = instr {
            let name = &mut module.strings[name.0 as usize];
            *name = [prefix.as_bytes(), name].concat().into();
        }
    }
}

/// Whether all that a call of a `ty` takes, gives and raises means the same in another instance.
fn can_be_passed_on(module: &Module, ty: TypeId) -> bool {
    let types = &module.types;
    let is_plain =
        |ty: &TypeId| matches!(types[*ty], Type::Int | Type::Bool | Type::Unit | Type::Float | Type::String(_));
    let body = if let Type::Forall(_, _, body) = types[ty] { body } else { ty };
    let Some(function) = types.function(body).filter(|_| probes::call_of(types, ty, 0).is_some()) else { return false };
    let answer = types[function.answer];
    let raises_plainly = types[answer.effects].iter().all(|effect| match *effect {
        Effect::Raise(index) => module.exceptions[index as usize].payload.iter().all(is_plain),
        _ => true,
    });
    let is_in_heap = [ty, body].iter().all(|&ty| types[ty].place() == Some(seck_spec::Region::Heap));
    is_in_heap && raises_plainly && function.params.iter().chain([&answer.ty]).all(is_plain)
}

impl Generator {
    /// Calls an import, and keeps the result where the end of the main code will show it.
    fn use_import(&mut self, import: usize) -> Made {
        let mut ty = self.module.imports[import].ty;
        self.emit(Instr::Host(import as u32))?;
        if let Type::Forall(..) = self.module.types[ty] {
            ty = self.instantiate(ty, None)?;
        }
        self.call(ty, 0).and_then(|result| self.frame(result)).map(drop)
    }
}
