//! The regions, imports, exceptions and declared types of a generated module.

use seck_spec::{
    Access, Counts, Data, Effect, Exception, Field, GlobalRegion, Import, Region, Type, TypeId, Var, Variant,
};

use super::context::Role;
use super::{Generator, Made};
use crate::probes::{self, Probe};

const STDOUT: u32 = 0;
const STDIN: u32 = 1;

impl Generator {
    pub(super) fn declare(&mut self) {
        let region = |nth| GlobalRegion { name: format!("r{nth}"), private: false };
        self.module.regions = (0..self.rng.u32(..3)).map(region).collect();
        self.module.capabilities = vec!["stdout".into(), "stdin".into()];
        let bound = Region::Var(Var::Bound(0));
        let string = self.intern(Type::String(bound));
        self.import("print_int", TypeId::INT, &[Effect::Capability(STDOUT)], TypeId::UNIT);
        self.import("print", string, &[Effect::Capability(STDOUT), Effect::Region(bound, Access::GET)], TypeId::UNIT);
        self.import(
            "read_line",
            TypeId::UNIT,
            &[Effect::Capability(STDIN), Effect::Region(bound, Access::PUT)],
            string,
        );
        for nth in 0..self.rng.u32(1..4) {
            self.declare_data(nth);
        }
        // Only now can they refer to one another. The first variant of each never does, so each has values.
        for index in 0..self.module.data.len() {
            if self.module.data[index].is_mutable() {
                continue;
            }
            for _ in 0..self.rng.u32(..5) {
                self.add_variant(index);
            }
            // An engine finds the arm of a wide type in other ways.
            if self.one_in(4) {
                self.add_constants(index);
            }
        }
        for nth in 0..self.rng.u32(1..4) {
            let count = self.rng.usize(..3);
            let payload = self.random_types(count, 1).unwrap_or_default();
            self.module.exceptions.push(Exception { name: format!("E{nth}"), payload });
        }
        self.module.exceptions.push(Exception { name: probes::STOP.into(), payload: vec![TypeId::INT] });
        self.import_probe(Probe::Join);
        // A module that can call back cannot be given its fuel in slices, so most cannot.
        if self.one_in(3) {
            self.import_probe(Probe::CallBack);
        }
    }

    fn import_probe(&mut self, probe: Probe) {
        let mut types = std::mem::take(&mut self.module.types);
        let ty = probe.ty(&self.module, &mut types).expect("what it names has been declared");
        self.module.types = types;
        self.module.imports.push(Import { name: probe.name().into(), ty });
    }

    /// Adds many variants with no fields, anywhere after the first.
    fn add_constants(&mut self, index: usize) {
        let variants = &mut self.module.data[index].variants;
        for nth in 0..self.rng.u32(12..48) {
            let constant = Variant { name: format!("C{index}_{nth}"), fields: Vec::new(), field_names: Vec::new() };
            variants.insert(self.rng.usize(1..=variants.len()), constant);
        }
    }

    fn import(&mut self, name: &str, param: TypeId, effects: &[Effect], result: TypeId) {
        let effects = self.module.types.intern_effects(effects.to_vec());
        let answer = self.answer(result, effects, None);
        let function = self.arrow(Region::Heap, &[param], answer);
        let ty = self.intern(Type::Forall(Region::Heap, self.module.types.loose(function), function));
        self.module.imports.push(Import { name: name.into(), ty });
    }

    fn declare_data(&mut self, nth: u32) -> Made {
        let params =
            Counts { types: self.rng.u32(..2), regions: self.rng.u32(..3) / 2, effects: self.rng.u32(..4) / 3 };
        let mut data = Data { name: format!("d{nth}"), params, variants: Vec::new(), is_abstract: false };
        let mutable = self.one_in(3);
        let fields = self.fields(data.scope(), mutable)?;
        let field_names = (0..fields.len()).filter(|_| nth == 1).map(|field| format!("f{field}")).collect();
        data.variants.push(Variant { name: format!("V{nth}_0"), fields, field_names });
        self.module.data.push(data);
        Some(())
    }

    fn add_variant(&mut self, index: usize) -> Made {
        let scope = self.module.data[index].scope();
        let mut fields = self.fields(scope, false)?;
        if self.one_in(3) {
            let mut own = self.module.types.variables(Counts::NONE, scope);
            let place = own.regions.remove(0);
            let args = self.module.types.intern_args(own);
            fields.push(Field { ty: self.intern(Type::Data(place, index as u32, args)), mutable: false });
        }
        let variants = &mut self.module.data[index].variants;
        variants.push(Variant { name: format!("V{index}_{}", variants.len()), fields, field_names: Vec::new() });
        Some(())
    }

    fn fields(&mut self, scope: Counts, mutable: bool) -> Option<Vec<Field>> {
        self.apart(|g| {
            g.cx.scope = scope;
            for ty in g.module.types.variables(Counts::NONE, scope).types {
                g.bind(ty, Role::Plain);
            }
            let count = usize::from(mutable) + g.pick(&[0, 0, 1, 1, 2, 3])?;
            let field = |nth| {
                let depth = g.rng.u32(..3) / 2;
                Some(Field { ty: g.random_type(depth)?, mutable: mutable && (nth == 0 || g.rng.bool()) })
            };
            (0..count).map(field).collect()
        })
    }
}
