//! Writes annotated types, and declares the data types, exceptions and imports that the code mentions.

use hashbrown::HashSet;
use seck_spec::text::is_name;
use seck_spec::{AnswerId, Args, Counts, Effect, EffectsId, Region, TypeId, Var};

use super::declared::Slot;
use super::{Emitter, unique_name};
use crate::ir::{Expr, Ty, Type, Types};
use crate::meter;
use crate::regions::effects::import_access;
use crate::regions::layout::Sort;
use crate::regions::signature::Annotated;
use crate::regions::store::{Atom, Id};

impl Slot {
    fn region(self) -> Region {
        let Slot::Region(region) = self else { unreachable!("a place is a region") };
        region
    }
}

fn arguments(slots: &[Slot]) -> Args {
    let mut args = Args::default();
    for slot in slots {
        match *slot {
            Slot::Region(region) => args.regions.push(region),
            Slot::Effects(effects) => args.effects.push(effects),
        }
    }
    args
}

/// A data type's name and the first few words of its arguments, such as `list_option_int`.
fn instance_name(types: &Types, ty: Ty) -> String {
    const MAX_WORDS: usize = 4;
    let mut pending = vec![ty];
    let words = std::iter::from_fn(|| {
        Some(match types[pending.pop()?] {
            Type::Data(data) => {
                let data = &types.data[data as usize];
                pending.extend(data.args.iter().rev());
                &*data.name
            }
            Type::Int => "int",
            Type::Bool => "bool",
            Type::Float => "float",
            Type::Unit | Type::Opaque(_) | Type::Answer(..) => "unit",
            Type::Str => "string",
            Type::Bytes => "bytes",
            Type::Array(_) => "array",
            Type::Tuple(_) => "tuple",
            Type::Arrow(..) | Type::Entry(..) => "function",
        })
    });
    words.take(MAX_WORDS).collect::<Vec<_>>().join("_")
}

/// Those of a record. One with a name too long for a module has none, since a shortened name could be another's.
fn field_names(variant: &crate::ir::Variant) -> Vec<String> {
    if !variant.fields.iter().all(|field| is_name(&field.name)) {
        return vec![];
    }
    meter::hold(variant.fields.iter().map(|field| 32 + field.name.len()).sum());
    variant.fields.iter().map(|field| field.name.to_string()).collect()
}

impl Emitter<'_> {
    pub(super) fn region(&self, id: Id) -> Region {
        let id = self.regions.store.find(id);
        match self.levels.get(&id) {
            Some(&level) => Region::free(level),
            None if self.regions.has_binder(id) => unreachable!("a region is named outside its binder"),
            None => Region::Heap,
        }
    }

    /// All that an effect variable holds, and itself and those in it where they have binders.
    fn effects(&mut self, id: Id) -> EffectsId {
        let store = &self.regions.store;
        let id = store.find(id);
        if let Some(&known) = self.declared.effects.get(&id) {
            return known;
        }
        let atoms = store.flatten(id, &|id| self.levels.contains_key(&id), &mut self.declared.flattened);
        meter::hold(64 + 32 * atoms.len());
        let mut effects = vec![];
        for atom in atoms.into_iter().chain([Atom::Effect(id)]) {
            match atom {
                Atom::Region(region, access) => effects.push(Effect::Region(self.region(region), access)),
                Atom::Raise(exception) => effects.push(Effect::Raise(self.exception(exception))),
                Atom::Import(import) => effects.extend(self.capabilities(import)),
                Atom::Effect(id) => effects.extend(self.levels.get(&id).map(|&level| Effect::Var(Var::Free(level)))),
            }
        }
        let effects = self.module.types.intern_effects(effects);
        self.declared.effects.insert(id, effects);
        effects
    }

    fn slots(&mut self, ids: &[Id]) -> Vec<Slot> {
        let slot = |&id: &Id| match self.regions.store.sort(id) {
            Sort::Region => Slot::Region(self.region(id)),
            Sort::Effect => Slot::Effects(self.effects(id)),
        };
        ids.iter().map(slot).collect()
    }

    pub(super) fn instance(&mut self, ids: &[Id]) -> Args {
        arguments(&self.slots(ids))
    }

    pub(super) fn ty(&mut self, ty: Ty, ids: &[Id]) -> TypeId {
        let slots = self.slots(ids);
        self.build(ty, slots)
    }

    pub(super) fn type_of(&mut self, expr: &Expr) -> TypeId {
        self.ty(expr.ty, &self.regions.note(expr).slots)
    }

    pub(super) fn answer(&mut self, answer: &Annotated) -> AnswerId {
        let slots = self.slots(&answer.slots);
        self.build_answer(answer.ty, &slots)
    }

    fn build_part(&mut self, ty: Ty, slots: &[Slot], index: usize) -> TypeId {
        let (part, slots) = self.regions.layouts.part(ty, slots, index);
        self.build(part, slots)
    }

    fn build_answer_part(&mut self, ty: Ty, slots: &[Slot], index: usize) -> AnswerId {
        let (part, slots) = self.regions.layouts.part(ty, slots, index);
        self.build_answer(part, &slots)
    }

    fn build_answer(&mut self, answer: Ty, slots: &[Slot]) -> AnswerId {
        meter::charge(6);
        let control = self.tables.types.captures(answer).then(|| {
            let [context, result] = [1, 2].map(|index| self.build_answer_part(answer, slots, index));
            seck_spec::Control { context, result }
        });
        let Slot::Effects(effects) = slots[0] else { unreachable!("an answer begins with its effects") };
        let ty = self.build_part(answer, slots, 0);
        self.module.types.intern_answer(seck_spec::Answer { ty, effects, control })
    }

    fn build(&mut self, ty: Ty, slots: Vec<Slot>) -> TypeId {
        use seck_spec::Type as Built;
        meter::charge(6 + slots.len());
        let key = (ty, slots);
        if let Some(&known) = self.declared.types.get(&key) {
            return known;
        }
        let slots = &key.1;
        // A type whose variants are all constants has no slots, and is written as if in `heap`.
        let place = slots.first().map_or(Region::Heap, |slot| slot.region());
        let count = self.regions.layouts[ty].parts.len();
        meter::hold(256 + 24 * slots.len() + 8 * count);
        let built = match self.tables.types[ty] {
            Type::Int => Built::Int,
            Type::Bool => Built::Bool,
            Type::Float => Built::Float,
            Type::Unit | Type::Opaque(_) | Type::Answer(..) => Built::Unit,
            Type::Str => Built::String(place),
            Type::Bytes => Built::Bytes(place),
            Type::Array(_) => Built::Array(place, self.build_part(ty, slots, 0)),
            Type::Tuple(_) => Built::Tuple(place, (0..count).map(|index| self.build_part(ty, slots, index)).collect()),
            Type::Data(_) => {
                let args = self.module.types.intern_args(arguments(slots.get(1..).unwrap_or_default()));
                Built::Data(place, self.data(ty), args)
            }
            Type::Arrow(..) | Type::Entry(..) => {
                let params = (0..count - 1).map(|index| self.build_part(ty, slots, index)).collect();
                Built::Function(seck_spec::Function {
                    place,
                    params,
                    answer: self.build_answer_part(ty, slots, count - 1),
                })
            }
        };
        let built = self.module.types.intern(built);
        self.declared.types.insert(key, built);
        built
    }

    pub(super) fn data(&mut self, ty: Ty) -> u32 {
        *self.declared.data.entry(ty).or_insert_with(|| {
            let is_abstract = self.tables.types.is_resource(ty);
            let mut name = instance_name(&self.tables.types, ty);
            // The host knows a resource by its name, so no other type may take that.
            while !is_abstract && self.declared.resource_names.contains(&*name) {
                name.push('_');
            }
            let name = unique_name(&name, &mut self.declared.data_names);
            let count =
                |sort| self.regions.layouts[ty].sorts.iter().skip(1).filter(|&&other| other == sort).count() as u32;
            let params = Counts { types: 0, regions: count(Sort::Region), effects: count(Sort::Effect) };
            self.module.data.push(seck_spec::Data { name, params, variants: vec![], is_abstract });
            self.declared.unfilled.push(ty);
            self.module.data.len() as u32 - 1
        })
    }

    /// The exceptions that a host knows choose their names first, so that others with the same name are the ones to change.
    pub(super) fn reserve_exception_names(&mut self) {
        for &exception in &self.tables.host_exceptions {
            let name = &self.tables.exceptions[exception as usize].name;
            let taken = &mut self.declared.exception_names;
            self.declared.reserved_names.entry(exception).or_insert_with(|| unique_name(name, taken));
        }
    }

    pub(super) fn exception(&mut self, exception: u32) -> u32 {
        *self.declared.exceptions.entry(exception).or_insert_with(|| {
            let name = self.declared.reserved_names.remove(&exception).unwrap_or_else(|| {
                unique_name(&self.tables.exceptions[exception as usize].name, &mut self.declared.exception_names)
            });
            self.module.exceptions.push(seck_spec::Exception { name, payload: vec![] });
            self.declared.unfilled_exceptions.push(exception);
            self.module.exceptions.len() as u32 - 1
        })
    }

    /// Writes the payloads and the fields of all that has been declared, which may declare more.
    pub(super) fn declare_fields(&mut self) {
        while let Some(exception) = self.declared.unfilled_exceptions.pop() {
            let payload =
                self.regions.payloads[&exception].iter().map(|value| self.ty(value.ty, &value.slots)).collect();
            self.module.exceptions[self.declared.exceptions[&exception] as usize].payload = payload;
        }
        while let Some(ty) = self.declared.unfilled.pop() {
            let mut regions = 0..;
            let mut effects = 0..;
            let parameter = |sort: &Sort| match sort {
                Sort::Region => regions.next().map(|level| Slot::Region(Region::free(level))),
                Sort::Effect => effects
                    .next()
                    .map(|level| Slot::Effects(self.module.types.intern_effects(vec![Effect::Var(Var::Free(level))]))),
            };
            let slots: Vec<Slot> = self.regions.layouts[ty].sorts.iter().filter_map(parameter).collect();
            let mut names = HashSet::new();
            let mut parts = 0..;
            for variant in self.tables.types.variants(ty) {
                let name = match &*variant.name {
                    "[]" => "Nil",
                    "::" => "Cons",
                    other => other,
                };
                let field = |(field, index): (&crate::ir::Field, usize)| seck_spec::Field {
                    ty: self.build_part(ty, &slots, index),
                    mutable: field.mutable,
                };
                meter::hold(64 + 8 * variant.fields.len());
                let fields = variant.fields.iter().zip(&mut parts).map(field).collect();
                let field_names = field_names(variant);
                let variant = seck_spec::Variant { name: unique_name(name, &mut names), fields, field_names };
                self.module.data[self.declared.data[&ty] as usize].variants.push(variant);
            }
        }
    }

    fn capabilities(&mut self, import: u32) -> Vec<Effect> {
        self.tables.imports[import as usize].capabilities.iter().map(|name| self.capability(name)).collect()
    }

    fn capability(&mut self, name: &str) -> Effect {
        let known = &mut self.module.capabilities;
        meter::charge(known.len() / 6);
        Effect::Capability(known.iter().position(|known| known == name).unwrap_or_else(|| {
            known.push(name.into());
            known.len() - 1
        }) as u32)
    }

    /// Declares an import, by the types of a call of it.
    pub(super) fn import(&mut self, import: u32, args: &[Expr], result: Ty) -> u32 {
        if let Some(&known) = self.declared.imports.get(&import) {
            return known;
        }
        let mut effects = self.capabilities(import);
        let raises = &self.tables.imports[import as usize].raises;
        effects.extend(raises.iter().map(|&exception| Effect::Raise(self.exception(exception))));
        let mut binders = Counts::NONE;
        let mut params = vec![];
        for (ty, is_result) in args.iter().map(|arg| (arg.ty, false)).chain([(result, true)]) {
            let first = binders.regions;
            binders.regions += self.regions.layouts[ty].sorts.len() as u32;
            let regions = (first..binders.regions).map(|index| Region::Var(Var::Bound(index)));
            let access = import_access(&self.tables.types, ty, is_result);
            effects.extend(regions.clone().map(|region| Effect::Region(region, access)));
            params.push(self.build(ty, regions.map(Slot::Region).collect()));
        }
        let ty = params[args.len()];
        let params = params[..args.len()].into();
        let types = &mut self.module.types;
        let effects = types.intern_effects(effects);
        let answer = types.intern_answer(seck_spec::Answer { ty, effects, control: None });
        let function =
            types.intern(seck_spec::Type::Function(seck_spec::Function { place: Region::Heap, params, answer }));

        let ty = types.intern(seck_spec::Type::Forall(Region::Heap, binders, function));
        self.module.imports.push(seck_spec::Import { name: self.tables.imports[import as usize].name.to_string(), ty });
        *self.declared.imports.entry(import).or_insert(self.module.imports.len() as u32 - 1)
    }
}
