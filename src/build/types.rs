//! Types, answers and the variables in them.

use seck_spec::{AnswerId, Args, ArgsId, Control, Counts, EffectsId, Function, Meter, Sort, TypeId, Var};

use super::{Answer, Builder, Data, Effect, Region, Type};

/// The type, region and effect variables of one polymorphic function, `forall` or declared type.
///
/// A variable means something only inside what its binders are then given to.
#[derive(Clone, Debug)]
pub struct Binders {
    pub(super) outer: Counts,
    /// By sort.
    pub(super) names: [Vec<String>; 3],
}

/// What is put for the variables of a polymorphic function or a declared type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arguments<'a> {
    /// One for each type variable.
    pub types: &'a [Type],
    /// One for each region variable.
    pub regions: &'a [Region],
    /// A set for each effect variable.
    pub effects: &'a [&'a [Effect]],
}

impl Binders {
    pub(super) fn after(outer: Counts) -> Binders {
        Binders { outer, names: Default::default() }
    }

    /// No variables yet, for a `forall` in a type that uses these. Add all of these first.
    pub fn inner(&self) -> Binders {
        Binders::after(self.outer.plus(self.counts()))
    }

    pub(super) fn counts(&self) -> Counts {
        let [types, regions, effects] = self.names.each_ref().map(|names| names.len() as u32);
        Counts { types, regions, effects }
    }

    fn add(&mut self, sort: Sort, name: &str) -> Var {
        let level = self.outer.plus(self.counts()).of(sort);
        self.names[sort as usize].push(name.into());
        Var::Free(level)
    }
}

impl Builder {
    /// No variables yet, for a function or a `forall` that is written at this point of the code.
    pub fn binders(&self) -> Binders {
        Binders::after(self.scope)
    }

    /// Adds a type variable to `binders`. Its name has no `'`.
    pub fn type_variable(&mut self, binders: &mut Binders, name: &str) -> Type {
        self.intern(seck_spec::Type::Var(binders.add(Sort::Type, name)))
    }

    /// Adds a region variable to `binders`.
    pub fn region_variable(&mut self, binders: &mut Binders, name: &str) -> Region {
        Region(self.own(seck_spec::Region::Var(binders.add(Sort::Region, name))))
    }

    /// Adds an effect variable to `binders`. Its name has no `!`.
    pub fn effect_variable(&mut self, binders: &mut Binders, name: &str) -> Effect {
        Effect(self.own(seck_spec::Effect::Var(binders.add(Sort::Effect, name))))
    }

    /// `ref(place, contents)`.
    pub fn ref_type(&mut self, place: Region, contents: Type) -> Type {
        let ty = seck_spec::Type::Ref(self.region(place), self.ty(contents));
        self.intern(ty)
    }

    /// `array(place, element)`.
    pub fn array_type(&mut self, place: Region, element: Type) -> Type {
        let ty = seck_spec::Type::Array(self.region(place), self.ty(element));
        self.intern(ty)
    }

    /// `bytes(place)`.
    pub fn bytes_type(&mut self, place: Region) -> Type {
        let place = self.region(place);
        self.intern(seck_spec::Type::Bytes(place))
    }

    /// `string @place`.
    pub fn string_type(&mut self, place: Region) -> Type {
        let place = self.region(place);
        self.intern(seck_spec::Type::String(place))
    }

    /// A tuple of two fields or more.
    pub fn tuple_type(&mut self, place: Region, fields: &[Type]) -> Type {
        let ty = seck_spec::Type::Tuple(self.region(place), self.types(fields).into());
        self.intern(ty)
    }

    /// An instance of a declared type.
    pub fn data_type(&mut self, place: Region, data: Data, arguments: Arguments) -> Type {
        let ty = seck_spec::Type::Data(self.region(place), self.open(data.0, 0), self.arguments(arguments));
        self.intern(ty)
    }

    /// A function that lives in `place`, and captures no continuation.
    pub fn function_type(&mut self, place: Region, params: &[Type], result: Type, effects: &[Effect]) -> Type {
        let answer = self.answer_type(result, effects, None);
        self.function_type_answering(place, params, answer)
    }

    /// A function with any answer.
    pub fn function_type_answering(&mut self, place: Region, params: &[Type], answer: Answer) -> Type {
        let function =
            Function { place: self.region(place), params: self.types(params).into(), answer: self.answer_id(answer) };
        self.intern(seck_spec::Type::Function(function))
    }

    /// `result ! effects [context => whole]`, where `control` has the answers of the context and of the whole.
    pub fn answer_type(&mut self, result: Type, effects: &[Effect], control: Option<(Answer, Answer)>) -> Answer {
        let control =
            control.map(|(context, whole)| Control { context: self.answer_id(context), result: self.answer_id(whole) });
        let answer = seck_spec::Answer { ty: self.ty(result), effects: self.effects(effects), control };
        let id = self.module.types.intern_answer(answer);
        Answer(self.own(id))
    }

    /// `forall binders @place. body`: the type of a polymorphic import or parameter.
    pub fn forall_type(&mut self, place: Region, binders: &Binders, body: Type) -> Type {
        let (place, body) = (self.region(place), self.ty(body));
        let mut meter = Meter::new(&self.limits, self.module.items());
        let types = &mut self.module.types;
        // Generalising recurses on the type, so its depth is checked first.
        let general = (self.limits.check_node(types, body.into()))
            .and_then(|()| types.generalise(place, binders.outer, binders.counts(), body, &mut meter));
        let id = general.unwrap_or_else(|error| {
            self.misuse(error.code, &error.message);
            TypeId::UNIT
        });
        self.type_handle(id)
    }

    fn intern(&mut self, ty: seck_spec::Type) -> Type {
        let id = self.module.types.intern(ty);
        self.type_handle(id)
    }

    /// A scalar has one handle, so that equal types compare equal.
    fn type_handle(&self, id: TypeId) -> Type {
        let scalar = [Type::INT, Type::BOOL, Type::UNIT, Type::FLOAT].into_iter().find(|scalar| scalar.0.value == id);
        scalar.unwrap_or(Type(self.own(id)))
    }

    pub(super) fn ty(&mut self, ty: Type) -> TypeId {
        self.open(ty.0, TypeId::UNIT)
    }

    pub(super) fn types(&mut self, types: &[Type]) -> Vec<TypeId> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    pub(super) fn region(&mut self, region: Region) -> seck_spec::Region {
        self.open(region.0, seck_spec::Region::Heap)
    }

    pub(super) fn answer_id(&mut self, answer: Answer) -> AnswerId {
        let harmless = self.module.types.pure(TypeId::UNIT);
        self.open(answer.0, harmless)
    }

    fn effects(&mut self, effects: &[Effect]) -> EffectsId {
        let effects = effects.iter().map(|effect| self.open(effect.0, effect.0.value)).collect();
        self.module.types.intern_effects(effects)
    }

    pub(super) fn arguments(&mut self, Arguments { types, regions, effects }: Arguments) -> ArgsId {
        let args = Args {
            types: self.types(types),
            regions: regions.iter().map(|&region| self.region(region)).collect(),
            effects: effects.iter().map(|set| self.effects(set)).collect(),
        };
        self.module.types.intern_args(args)
    }
}
