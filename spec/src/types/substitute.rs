//! Substitution. It visits a shared entry once, and recurses no deeper than the type that it is given.

use hashbrown::HashMap;

use super::{Answer, AnswerId, Args, ArgsId, Control, Counts, Effect, EffectsId, Function, Node, Region, Sort};
use super::{Type, TypeId, Types, Var};
use crate::{Meter, Result};

/// What it costs to rebuild an entry, beyond its width.
const ENTRY_COST: usize = 12;

#[derive(Clone, Copy)]
enum Mapping<'a> {
    /// Puts arguments for the binders of a `forall` that has been taken off.
    Open(&'a Args),
    /// Turns the levels from these upwards into the binders of a `forall` about to be put on.
    Close(Counts),
    /// Puts arguments for the levels from these upwards.
    Replace(Counts, &'a Args),
}

enum Image<'a> {
    Var(Var),
    Argument(&'a Args, usize),
}

struct Substitution<'a> {
    types: &'a mut Types,
    meter: &'a mut Meter,
    mapping: Mapping<'a>,
    /// The binders passed on the way down.
    under: Counts,
    done_types: HashMap<(TypeId, Counts), TypeId>,
    done_answers: HashMap<(AnswerId, Counts), AnswerId>,
}

impl Types {
    /// The body of a `forall`, with `args` for its binders. The caller has checked that they are as many.
    pub fn open(&mut self, body: TypeId, args: &Args, meter: &mut Meter) -> Result<TypeId> {
        Substitution::new(self, Mapping::Open(args), meter).ty(body)
    }

    /// `forall binders. body`, where the binders are the levels of `body` from `outer` upwards.
    pub fn generalise(
        &mut self,
        place: Region,
        outer: Counts,
        binders: Counts,
        body: TypeId,
        meter: &mut Meter,
    ) -> Result<TypeId> {
        if binders == Counts::NONE {
            return Ok(body);
        }
        let body = Substitution::new(self, Mapping::Close(outer), meter).ty(body)?;
        Ok(self.intern(Type::Forall(place, binders, body)))
    }

    /// `ty`, with `args` for its levels from `outer` upwards. The caller has checked that there are enough.
    pub fn replace(&mut self, ty: TypeId, outer: Counts, args: &Args, meter: &mut Meter) -> Result<TypeId> {
        Substitution::new(self, Mapping::Replace(outer, args), meter).ty(ty)
    }

    /// As [`Types::replace`], for an answer.
    pub fn replace_in_answer(
        &mut self,
        answer: AnswerId,
        outer: Counts,
        args: &Args,
        meter: &mut Meter,
    ) -> Result<AnswerId> {
        Substitution::new(self, Mapping::Replace(outer, args), meter).answer(answer)
    }
}

impl<'a> Substitution<'a> {
    fn new(types: &'a mut Types, mapping: Mapping<'a>, meter: &'a mut Meter) -> Self {
        let (done_types, done_answers) = Default::default();
        Substitution { types, meter, mapping, under: Counts::NONE, done_types, done_answers }
    }

    fn leaves_alone(&self, node: impl Into<Node>) -> bool {
        match self.mapping {
            Mapping::Open(_) => self.types.loose(node).within(self.under),
            Mapping::Close(outer) | Mapping::Replace(outer, _) => self.types.free(node).within(outer),
        }
    }

    fn charge(&mut self, node: impl Into<Node>) -> Result<()> {
        self.meter.charge(ENTRY_COST + self.types.width(node.into()))?;
        self.meter.check_type_count(self.types.count())
    }

    fn image(&self, sort: Sort, var: Var) -> Image<'a> {
        let under = self.under.of(sort);
        match (self.mapping, var) {
            (Mapping::Open(args), Var::Bound(index)) if index >= under => {
                Image::Argument(args, (index - under) as usize)
            }
            (Mapping::Close(outer), Var::Free(level)) if level >= outer.of(sort) => {
                Image::Var(Var::Bound(under + (level - outer.of(sort))))
            }
            (Mapping::Replace(outer, args), Var::Free(level)) if level >= outer.of(sort) => {
                Image::Argument(args, (level - outer.of(sort)) as usize)
            }
            _ => Image::Var(var),
        }
    }

    fn region(&self, region: Region) -> Region {
        let Region::Var(var) = region else { return region };
        match self.image(Sort::Region, var) {
            Image::Var(var) => Region::Var(var),
            Image::Argument(args, at) => args.regions[at],
        }
    }

    fn ty(&mut self, id: TypeId) -> Result<TypeId> {
        if self.leaves_alone(id) {
            return Ok(id);
        }
        if let Type::Var(var) = self.types[id] {
            return Ok(match self.image(Sort::Type, var) {
                Image::Var(var) => self.types.intern(Type::Var(var)),
                Image::Argument(args, at) => args.types[at],
            });
        }
        if let Some(&done) = self.done_types.get(&(id, self.under)) {
            return Ok(done);
        }
        self.charge(id)?;
        let mut ty = self.types[id].clone();
        self.rewrite(&mut ty)?;
        let done = self.types.intern(ty);
        self.done_types.insert((id, self.under), done);
        Ok(done)
    }

    fn rewrite(&mut self, ty: &mut Type) -> Result<()> {
        let place = match ty {
            Type::Int | Type::Bool | Type::Unit | Type::Float | Type::Var(_) => return Ok(()),
            Type::Bytes(place) | Type::String(place) => place,
            Type::Ref(place, inner) | Type::Array(place, inner) => {
                *inner = self.ty(*inner)?;
                place
            }
            Type::Tuple(place, fields) => {
                self.each(fields)?;
                place
            }
            Type::Data(place, _, args) => {
                *args = self.args(*args)?;
                place
            }
            Type::Function(Function { place, params, answer }) => {
                self.each(params)?;
                *answer = self.answer(*answer)?;
                place
            }
            Type::Forall(place, binders, body) => {
                let outside = self.under;
                self.under = outside.plus(*binders);
                *body = self.ty(*body)?;
                self.under = outside;
                place
            }
        };
        *place = self.region(*place);
        Ok(())
    }

    fn each(&mut self, types: &mut [TypeId]) -> Result<()> {
        for ty in types {
            *ty = self.ty(*ty)?;
        }
        Ok(())
    }

    fn answer(&mut self, id: AnswerId) -> Result<AnswerId> {
        if self.leaves_alone(id) {
            return Ok(id);
        }
        if let Some(&done) = self.done_answers.get(&(id, self.under)) {
            return Ok(done);
        }
        self.charge(id)?;
        let Answer { ty, effects, mut control } = self.types[id];
        if let Some(Control { context, result }) = &mut control {
            (*context, *result) = (self.answer(*context)?, self.answer(*result)?);
        }
        let answer = Answer { ty: self.ty(ty)?, effects: self.effects(effects)?, control };
        let done = self.types.intern_answer(answer);
        self.done_answers.insert((id, self.under), done);
        Ok(done)
    }

    fn effects(&mut self, id: EffectsId) -> Result<EffectsId> {
        if self.leaves_alone(id) {
            return Ok(id);
        }
        self.charge(id)?;
        let mut effects = Vec::with_capacity(self.types[id].len());
        let mut paid = 0;
        for &effect in &self.types[id] {
            match effect {
                Effect::Region(region, access) => effects.push(Effect::Region(self.region(region), access)),
                Effect::Raise(_) | Effect::Capability(_) => effects.push(effect),
                Effect::Var(var) => match self.image(Sort::Effect, var) {
                    Image::Var(var) => effects.push(Effect::Var(var)),
                    Image::Argument(args, at) => effects.extend(&self.types[args.effects[at]]),
                },
            }
            // Paid as the set grows; sorting and storing it is dearer than reading it.
            self.meter.charge((effects.len() - paid) * 6)?;
            paid = effects.len();
        }
        Ok(self.types.intern_effects(effects))
    }

    fn args(&mut self, id: ArgsId) -> Result<ArgsId> {
        if self.leaves_alone(id) {
            return Ok(id);
        }
        self.charge(id)?;
        let mut args = self.types[id].clone();
        self.each(&mut args.types)?;
        args.regions.iter_mut().for_each(|region| *region = self.region(*region));
        for effects in &mut args.effects {
            *effects = self.effects(*effects)?;
        }
        Ok(self.types.intern_args(args))
    }
}
