//! Imports, callbacks and exports.

use seck_spec::{Access, Args, Counts, Data, Effect, Instr, Region, Type, TypeId};

use super::{Generator, Made};
use crate::probes::{self, Probe};

impl Generator {
    /// Pushes an import or an instance of it.
    pub(super) fn host(&mut self) -> Option<TypeId> {
        let import = self.rng.usize(..self.module.imports.len());
        let ty = self.module.imports[import].ty;
        self.emit(Instr::Host(import as u32))?;
        if self.rng.bool() {
            return self.tentatively(|g| g.instantiate(ty, None)).or(Some(ty));
        }
        Some(ty)
    }

    /// Calls a probe, and gives the type of the result.
    fn call_probe(&mut self, probe: Probe) -> Option<TypeId> {
        let import = self.module.imports.iter().position(|import| import.name == probe.name())?;
        self.emit(Instr::Host(import as u32))?;
        let function = self.instantiate(self.module.imports[import].ty, None)?;
        self.call(function, 0)
    }

    pub(super) fn join_strings(&mut self, (): ()) -> Made {
        self.call_probe(Probe::Join).and_then(|ty| self.frame(ty)).map(drop)
    }

    pub(super) fn call_back(&mut self, (): ()) -> Made {
        self.or_payload(probes::stop(&self.module)?, |g| g.call_probe(Probe::CallBack).map(drop))?;
        self.frame(TypeId::INT).map(drop)
    }

    pub(super) fn export(&mut self, nth: u32) -> Made {
        let ty = if self.one_in(4) { self.random_type(2) } else { self.callable_type() }?;
        self.value(ty)?;
        let name = self.string(format!("export{nth}").as_bytes());
        self.emit(Instr::Export(name))
    }

    /// Declares an abstract type, and exports a function that takes one: there is no other way to come by a value.
    pub(super) fn export_resource_user(&mut self) {
        let index = self.module.data.len() as u32;
        let declared = Data { name: "resource".into(), params: Counts::NONE, variants: vec![], is_abstract: true };
        self.module.data.push(declared);
        let args = self.module.types.intern_args(Args::default());
        let resource = self.intern(Type::Data(Region::Heap, index, args));
        self.tentatively(|g| {
            let ty = g.function_type(1, vec![resource])?;
            g.value(ty)?;
            let name = g.string(b"use_resource");
            g.emit(Instr::Export(name))
        });
    }

    /// The type of a function that a probing run calls.
    fn callable_type(&mut self) -> Option<TypeId> {
        let outer = self.cx.scope;
        let binders = Counts { regions: self.rng.u32(..3), ..Counts::NONE };
        let regions = self.module.types.variables(outer, binders).regions;
        let mut effects = self.ambient();
        effects.extend(regions.iter().map(|&region| Effect::Region(region, Access::all())));
        effects.extend((0..self.module.exceptions.len() as u32).filter(|_| self.rng.bool()).map(Effect::Raise));
        let effects = self.module.types.intern_effects(effects);
        let string = self.intern(Type::String(regions.last().copied().unwrap_or(Region::Heap)));
        let kinds = [TypeId::INT, TypeId::INT, TypeId::INT, TypeId::BOOL, TypeId::FLOAT, string];
        let params: Vec<TypeId> = (0..self.rng.u32(..4)).map(|_| self.pick(&kinds)).collect::<Option<_>>()?;
        let result = self.pick(&kinds)?;
        let answer = self.answer(result, effects, None);
        let function = self.arrow(Region::Heap, &params, answer);
        self.module.types.generalise(Region::Heap, outer, binders, function, &mut self.meter).ok()
    }
}
