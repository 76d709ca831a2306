//! Random types, effects and answers, leaning towards those that the code here can make and use.

use seck_spec::{
    Access, Answer, AnswerId, Args, Control, Counts, Effect, EffectsId, Function, Region, Type, TypeId, Var,
};

use super::Generator;
use super::context::{Body, Role};

impl Generator {
    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        self.module.types.intern(match ty {
            Type::Array(place, element) if self.modelled => Type::Ref(place, element),
            Type::Bytes(place) if self.modelled => Type::Ref(place, TypeId::INT),
            Type::String(place) if self.modelled => Type::Tuple(place, [TypeId::INT; 2].into()),
            other => other,
        })
    }

    pub(super) fn answer(&mut self, ty: TypeId, effects: EffectsId, control: Option<Control>) -> AnswerId {
        self.module.types.intern_answer(Answer { ty, effects, control })
    }

    pub(super) fn arrow(&mut self, place: Region, params: &[TypeId], answer: AnswerId) -> TypeId {
        self.intern(Type::Function(Function { place, params: params.into(), answer }))
    }

    /// A region that may be named and used with `access`; the newer, the likelier.
    pub(super) fn place(&mut self, access: Access) -> Option<Region> {
        let open = |region: &Region| !self.cx.sealed.contains(region) && self.permits(Effect::Region(*region, access));
        let regions: Vec<Region> = self.regions().filter(open).collect();
        if self.one_in(4) { regions.first().copied() } else { self.pick_recent(&regions) }
    }

    pub(super) fn immutable_place(&mut self) -> Region {
        self.place(Access::PUT | Access::GET).unwrap_or(Region::Heap)
    }

    pub(super) fn random_effects(&mut self) -> EffectsId {
        let mut effects = self.ambient();
        match self.rng.u32(..8) {
            0 => effects.clear(),
            1 | 2 => effects.retain(|_| self.rng.bool()),
            3 => effects = effects.into_iter().flat_map(Effect::split).filter(|_| !self.one_in(4)).collect(),
            _ => {}
        }
        self.module.types.intern_effects(effects)
    }

    /// Makes types for a body that has these effects.
    fn under<T>(&mut self, effects: EffectsId, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let inner = Body { declared: Some(effects), ..Body::default() };
        let outer = std::mem::replace(&mut self.cx.body, inner);
        let made = make(self);
        self.cx.body = outer;
        made
    }

    pub(super) fn random_types(&mut self, count: usize, depth: u32) -> Option<Vec<TypeId>> {
        (0..count).map(|_| self.random_type(depth)).collect()
    }

    pub(super) fn random_type(&mut self, depth: u32) -> Option<TypeId> {
        let made = match self.rng.u32(..if depth == 0 { 10 } else { 26 }) {
            0..5 => None,
            5 => self.pick(&[TypeId::BOOL, TypeId::UNIT]),
            6 => self.pick(&[TypeId::BOOL, TypeId::FLOAT, TypeId::FLOAT]),
            7 => Some(Type::String(self.immutable_place())).map(|ty| self.intern(ty)),
            8 | 9 => self.type_of_an_entry(depth),
            _ => self.compound_type(depth - 1),
        };
        made.or(Some(TypeId::INT))
    }

    fn type_of_an_entry(&mut self, depth: u32) -> Option<TypeId> {
        let positions = self.positions(|g, entry| g.module.types.depth(entry.ty) <= 2 * depth + 2);
        self.pick_recent(&positions).map(|position| self.cx.env[position].ty)
    }

    fn compound_type(&mut self, depth: u32) -> Option<TypeId> {
        let ty = match self.rng.u32(..16) {
            0..3 => Type::Ref(self.place(Access::INIT)?, self.random_type(depth)?),
            3 => Type::Array(self.place(Access::INIT)?, self.random_type(depth)?),
            4 => Type::Bytes(self.place(Access::INIT)?),
            5 | 6 => {
                let count = self.rng.usize(2..5);
                Type::Tuple(self.immutable_place(), self.random_types(count, depth)?.into())
            }
            7..10 => return self.data_type(depth),
            10..14 => return self.function_type(depth, Vec::new()),
            _ => return self.polymorphic_type(depth, Vec::new(), None),
        };
        Some(self.intern(ty))
    }

    pub(super) fn is_abstract(&self, ty: TypeId) -> bool {
        matches!(self.module.types[ty], Type::Data(_, data, _) if self.module.data[data as usize].is_abstract)
    }

    /// One that has variants. The abstract type comes after those.
    pub(super) fn data_type(&mut self, depth: u32) -> Option<TypeId> {
        let index = self.rng.choice(0..self.module.data.iter().take_while(|data| !data.is_abstract).count())?;
        let data = &self.module.data[index];
        let (params, access) = (data.params, if data.is_mutable() { Access::INIT } else { Access::PUT });
        let (place, args) = (self.place(access)?, self.random_args(params, depth, None)?);
        let args = self.module.types.intern_args(args);
        Some(self.intern(Type::Data(place, index as u32, args)))
    }

    pub(super) fn random_args(&mut self, binders: Counts, depth: u32, favoured: Option<TypeId>) -> Option<Args> {
        let ty = |g: &mut Self| favoured.filter(|_| !g.one_in(4)).or_else(|| g.random_type(depth));
        let region = |g: &mut Self| g.place(Access::all()).unwrap_or_else(|| g.immutable_place());
        Some(Args {
            types: (0..binders.types).map(|_| ty(self)).collect::<Option<_>>()?,
            regions: (0..binders.regions).map(|_| region(self)).collect(),
            effects: (0..binders.effects).map(|_| self.random_effects()).collect(),
        })
    }

    /// `effects`, with what a frame of a closure at `place` needs when it is resumed.
    pub(super) fn with_get(&mut self, effects: EffectsId, place: Option<Region>) -> EffectsId {
        let get = place.map(|place| Effect::Region(place, Access::GET));
        let effects = self.module.types[effects].iter().copied().chain(get).collect();
        self.module.types.intern_effects(effects)
    }

    /// An answer for a delimited context, with these effects.
    pub(super) fn context_answer(&mut self, effects: EffectsId, nesting: u32) -> Option<AnswerId> {
        let depth = self.rng.u32(..3) / 2;
        let ty = self.under(effects, |g| g.random_type(depth))?;
        let control = if nesting > 0 && self.one_in(4) { Some(self.new_control(effects, nesting - 1)?) } else { None };
        Some(self.answer(ty, effects, control))
    }

    fn new_control(&mut self, effects: EffectsId, nesting: u32) -> Option<Control> {
        let result = self.context_answer(effects, nesting)?;
        Some(Control { context: if self.one_in(3) { self.context_answer(effects, nesting)? } else { result }, result })
    }

    /// A control annotation that the code here could call, if there is one.
    pub(super) fn fitting_control(&mut self) -> Option<Control> {
        let result = self.cx.body.answer.filter(|_| !self.cx.body.fenced || self.careless)?;
        let effects = self.module.types[result].effects;
        Some(Control { context: if self.one_in(4) { self.context_answer(effects, 1)? } else { result }, result })
    }

    pub(super) fn random_params(&mut self, depth: u32) -> Option<Vec<TypeId>> {
        let count = self.pick(&[0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 9])?;
        self.random_types(count, depth)
    }

    /// A function type whose parameters begin with `params`.
    pub(super) fn function_type(&mut self, depth: u32, params: Vec<TypeId>) -> Option<TypeId> {
        let (place, effects) = (self.immutable_place(), self.random_effects());
        self.finish_function_type(place, effects, depth, params)
    }

    fn finish_function_type(
        &mut self,
        place: Region,
        effects: EffectsId,
        depth: u32,
        mut params: Vec<TypeId>,
    ) -> Option<TypeId> {
        params.extend(self.random_params(depth)?);
        let result = self.under(effects, |g| g.random_type(depth))?;
        let control = match self.fitting_control() {
            Some(control) if !self.one_in(3) => Some(control),
            _ if self.one_in(5) => {
                let effects = self.with_get(effects, Some(place));
                Some(self.new_control(effects, 1)?)
            }
            _ => None,
        };
        let answer = self.answer(result, effects, control);
        Some(self.arrow(place, &params, answer))
    }

    /// A `forall` with a parameter for each type and effect variable, so that its body has something to work with.
    pub(super) fn polymorphic_type(
        &mut self,
        depth: u32,
        mut params: Vec<TypeId>,
        place: Option<Region>,
    ) -> Option<TypeId> {
        let binders = Counts { types: self.rng.u32(..2), regions: self.rng.u32(..3), effects: self.rng.u32(..3) / 2 };
        let (outer, place) = (self.cx.scope, place.unwrap_or_else(|| self.immutable_place()));
        let variables = self.module.types.variables(outer, binders);
        let inherited = self.random_effects();
        let mut effects = self.module.types[inherited].to_vec();
        effects.extend(variables.regions.iter().map(|&region| Effect::Region(region, Access::all())));
        effects.extend((0..binders.effects).map(|nth| Effect::Var(Var::Free(outer.effects + nth))));
        let effects = self.module.types.intern_effects(effects);
        params.extend(&variables.types);
        for &latent in &variables.effects {
            let answer = self.answer(TypeId::INT, latent, None);
            params.push(self.arrow(Region::Heap, &[TypeId::INT], answer));
        }
        let body = self.apart(|g| {
            g.cx.scope = outer.plus(binders);
            variables.types.iter().for_each(|&ty| _ = g.bind(ty, Role::Plain));
            g.cx.body = Body { declared: Some(effects), answer: g.cx.body.answer, ..Body::default() };
            g.cx.body.answer = g.cx.body.answer.filter(|_| g.rng.bool());
            g.finish_function_type(place, effects, depth, params)
        })?;
        self.module.types.generalise(place, outer, binders, body, &mut self.meter).ok()
    }

    /// A subtype of `ty`, which may be `ty` itself.
    pub(super) fn narrower(&mut self, ty: TypeId) -> TypeId {
        match self.module.types[ty].clone() {
            Type::Tuple(place, fields) => {
                let fields = fields.iter().map(|&field| self.narrower(field)).collect();
                self.intern(Type::Tuple(place, fields))
            }
            Type::Forall(place, binders, body) => {
                let body = self.narrower(body);
                self.intern(Type::Forall(place, binders, body))
            }
            Type::Function(function) => {
                let answer = self.narrower_answer(function.answer);
                self.arrow(function.place, &function.params, answer)
            }
            _ => ty,
        }
    }

    pub(super) fn narrower_answer(&mut self, answer: AnswerId) -> AnswerId {
        let Answer { ty, effects, control } = self.module.types[answer];
        let kept = self.module.types[effects].iter().copied().filter(|_| self.rng.u32(..4) > 0).collect();
        let effects = self.module.types.intern_effects(kept);
        let control = control.filter(|control| self.rng.bool() || !self.is_subanswer(control.context, control.result));
        let ty = self.narrower(ty);
        self.answer(ty, effects, control)
    }
}
