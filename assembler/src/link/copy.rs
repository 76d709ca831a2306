//! Copying types and code from one module to another, with the declarations that they name.

use hashbrown::HashMap;
use seck_spec::{Answer, AnswerId, Args, ArgsId, Code, Constructor, Control, Diagnostic, Effect, EffectsId, Function};
use seck_spec::{Instr, Meter, Module, Region, Result, Shift, Signature, StringId, Type, TypeId};

/// What it costs to copy an entry of the table, beyond its width.
const ENTRY_COST: usize = 4;

fn is_private(module: &Module, region: Region) -> bool {
    matches!(region, Region::Global(index) if module.regions.get(index as usize).is_some_and(|region| region.private))
}

/// The number in the target of each declaration and type that has been copied.
#[derive(Default)]
pub struct Copies {
    pub regions: HashMap<u32, u32>,
    pub capabilities: HashMap<u32, u32>,
    pub data: HashMap<u32, u32>,
    pub exceptions: HashMap<u32, u32>,
    /// Whether to leave out effects on private regions, and put in `heap` what is placed in one.
    pub hides_private: bool,
    /// Effects of the target that are added to every set.
    pub added_effects: Vec<Effect>,
    strings: HashMap<u32, u32>,
    types: HashMap<TypeId, TypeId>,
    answers: HashMap<AnswerId, AnswerId>,
    effects: HashMap<EffectsId, EffectsId>,
    args: HashMap<ArgsId, ArgsId>,
    /// Declarations of the target whose types are still those of the source. A chain of them can be far longer than a
    /// type is deep, so they wait here and not on the native stack.
    unfinished: Vec<Unfinished>,
}

enum Unfinished {
    Data(u32),
    Exception(u32),
}

impl Copies {
    /// For a target that has the same declarations as `module`.
    pub fn identical(module: &Module) -> Copies {
        let same = |count: usize| (0..count as u32).map(|index| (index, index)).collect();
        Copies {
            regions: same(module.regions.len()),
            capabilities: same(module.capabilities.len()),
            data: same(module.data.len()),
            exceptions: same(module.exceptions.len()),
            strings: same(module.strings.len()),
            ..Copies::default()
        }
    }

    /// Runs `copy`, and then completes the declarations that it has brought along.
    pub fn copy<T>(
        &mut self,
        from: &Module,
        to: &mut Module,
        meter: &mut Meter,
        copy: impl FnOnce(&mut Copier) -> Result<T>,
    ) -> Result<T> {
        let mut copier = Copier { copies: self, from, to, meter };
        let copied = copy(&mut copier)?;
        copier.finish()?;
        Ok(copied)
    }
}

pub struct Copier<'a> {
    copies: &'a mut Copies,
    from: &'a Module,
    to: &'a mut Module,
    meter: &'a mut Meter,
}

/// The number of the copy of `from[index]`, and whether it has only now been made.
fn declaration<T: Clone>(
    known: &mut HashMap<u32, u32>,
    from: &[T],
    to: &mut Vec<T>,
    index: u32,
) -> Result<(u32, bool)> {
    if let Some(&copy) = known.get(&index) {
        return Ok((copy, false));
    }
    let missing = || Diagnostic::new(Code::OutOfScope, "the module names something that it does not declare");
    to.push(from.get(index as usize).ok_or_else(missing)?.clone());
    known.insert(index, to.len() as u32 - 1);
    Ok((to.len() as u32 - 1, true))
}

impl Copier<'_> {
    fn finish(&mut self) -> Result<()> {
        while let Some(unfinished) = self.copies.unfinished.pop() {
            match unfinished {
                Unfinished::Data(copy) => {
                    let mut variants = std::mem::take(&mut self.to.data[copy as usize].variants);
                    self.meter.charge_total(variants.len())?;
                    for field in variants.iter_mut().flat_map(|variant| &mut variant.fields) {
                        field.ty = self.ty(field.ty)?;
                    }
                    self.to.data[copy as usize].variants = variants;
                }
                Unfinished::Exception(copy) => {
                    let payload = std::mem::take(&mut self.to.exceptions[copy as usize].payload);
                    self.to.exceptions[copy as usize].payload = self.each(&payload)?;
                }
            }
        }
        Ok(())
    }

    /// Copies every declaration but the imports, in order, whether or not anything names it.
    pub fn all_declarations(&mut self) -> Result<()> {
        let all = |count: usize| 0..count as u32;
        all(self.from.regions.len()).try_for_each(|index| self.region(Region::Global(index)).map(drop))?;
        all(self.from.capabilities.len()).try_for_each(|index| self.capability(index).map(drop))?;
        all(self.from.data.len()).try_for_each(|index| self.data(index).map(drop))?;
        all(self.from.exceptions.len()).try_for_each(|index| self.exception(index).map(drop))
    }

    pub fn data(&mut self, index: u32) -> Result<u32> {
        let (copy, is_new) = declaration(&mut self.copies.data, &self.from.data, &mut self.to.data, index)?;
        self.copies.unfinished.extend(is_new.then_some(Unfinished::Data(copy)));
        Ok(copy)
    }

    pub fn exception(&mut self, index: u32) -> Result<u32> {
        let (copy, is_new) =
            declaration(&mut self.copies.exceptions, &self.from.exceptions, &mut self.to.exceptions, index)?;
        self.copies.unfinished.extend(is_new.then_some(Unfinished::Exception(copy)));
        Ok(copy)
    }

    fn capability(&mut self, index: u32) -> Result<u32> {
        Ok(declaration(&mut self.copies.capabilities, &self.from.capabilities, &mut self.to.capabilities, index)?.0)
    }

    fn string(&mut self, StringId(index): StringId) -> Result<StringId> {
        Ok(StringId(declaration(&mut self.copies.strings, &self.from.strings, &mut self.to.strings, index)?.0))
    }

    fn is_hidden(&self, region: Region) -> bool {
        self.copies.hides_private && is_private(self.from, region)
    }

    fn region(&mut self, region: Region) -> Result<Region> {
        Ok(match region {
            _ if self.is_hidden(region) => Region::Heap,
            Region::Global(index) => Region::Global(
                declaration(&mut self.copies.regions, &self.from.regions, &mut self.to.regions, index)?.0,
            ),
            Region::Heap | Region::Var(_) => region,
        })
    }

    pub fn each<T: FromIterator<TypeId>>(&mut self, types: &[TypeId]) -> Result<T> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    /// It recurses no deeper than the type is.
    pub fn ty(&mut self, id: TypeId) -> Result<TypeId> {
        if let Some(&copy) = self.copies.types.get(&id) {
            return Ok(copy);
        }
        self.meter.charge(ENTRY_COST + self.from.types.width(id.into()))?;
        let mut ty = self.from.types[id].clone();
        self.rewrite(&mut ty)?;
        let copy = self.to.types.intern(ty);
        self.copies.types.insert(id, copy);
        Ok(copy)
    }

    fn rewrite(&mut self, ty: &mut Type) -> Result<()> {
        let (place, parts): (_, &mut [TypeId]) = match ty {
            Type::Int | Type::Bool | Type::Unit | Type::Float | Type::Var(_) => return Ok(()),
            Type::Bytes(place) | Type::String(place) => (place, &mut []),
            Type::Ref(place, inner) | Type::Array(place, inner) | Type::Forall(place, _, inner) => {
                (place, std::slice::from_mut(inner))
            }
            Type::Tuple(place, fields) => (place, fields),
            Type::Data(place, index, args) => {
                *index = self.data(*index)?;
                *args = self.args(*args)?;
                (place, &mut [])
            }
            Type::Function(Function { place, params, answer }) => {
                *answer = self.answer(*answer)?;
                (place, params)
            }
        };
        for part in parts {
            *part = self.ty(*part)?;
        }
        *place = self.region(*place)?;
        Ok(())
    }

    fn answer(&mut self, id: AnswerId) -> Result<AnswerId> {
        if let Some(&copy) = self.copies.answers.get(&id) {
            return Ok(copy);
        }
        self.meter.charge(ENTRY_COST)?;
        let Answer { ty, effects, mut control } = self.from.types[id];
        if let Some(Control { context, result }) = &mut control {
            *context = self.answer(*context)?;
            *result = self.answer(*result)?;
        }
        let answer = Answer { ty: self.ty(ty)?, effects: self.effects(effects)?, control };
        let copy = self.to.types.intern_answer(answer);
        self.copies.answers.insert(id, copy);
        Ok(copy)
    }

    fn effects(&mut self, id: EffectsId) -> Result<EffectsId> {
        if let Some(&copy) = self.copies.effects.get(&id) {
            return Ok(copy);
        }
        let mut effects = self.copies.added_effects.clone();
        for &effect in &self.from.types[id] {
            effects.push(match effect {
                Effect::Region(region, _) if self.is_hidden(region) => continue,
                Effect::Region(region, access) => Effect::Region(self.region(region)?, access),
                Effect::Raise(index) => Effect::Raise(self.exception(index)?),
                Effect::Capability(index) => Effect::Capability(self.capability(index)?),
                Effect::Var(_) => effect,
            });
        }
        self.meter.charge(ENTRY_COST + effects.len())?;
        let copy = self.to.types.intern_effects(effects);
        self.copies.effects.insert(id, copy);
        Ok(copy)
    }

    fn args(&mut self, id: ArgsId) -> Result<ArgsId> {
        if let Some(&copy) = self.copies.args.get(&id) {
            return Ok(copy);
        }
        let old = &self.from.types[id];
        self.meter.charge(ENTRY_COST + old.counts().total())?;
        let args = Args {
            types: self.each(&old.types)?,
            regions: old.regions.iter().map(|&region| self.region(region)).collect::<Result<_>>()?,
            effects: old.effects.iter().map(|&effects| self.effects(effects)).collect::<Result<_>>()?,
        };
        let copy = self.to.types.intern_args(args);
        self.copies.args.insert(id, copy);
        Ok(copy)
    }

    fn signature(&mut self, signature: Signature) -> Result<Signature> {
        Ok(Signature::new(signature.binders(), self.ty(signature.ty)?))
    }

    fn shift(&mut self, shift: Shift) -> Result<Shift> {
        Ok(Shift { continuation: self.ty(shift.continuation)?, answer: self.answer(shift.answer)? })
    }

    /// The number of an import stays as it is.
    pub fn code(&mut self) -> Result<Vec<Instr>> {
        self.from.code.iter().map(|&instr| self.instr(instr)).collect()
    }

    fn instr(&mut self, instr: Instr) -> Result<Instr> {
        use Instr::*;
        Ok(match instr {
            String(text, place) => String(self.string(text)?, self.region(place)?),
            Trap(message) => Trap(self.string(message)?),
            Export(name) => Export(self.string(name)?),
            Cast(ty) => Cast(self.ty(ty)?),
            Borrow(ty) => Borrow(self.ty(ty)?),
            Make(ty, variant) => Make(self.ty(ty)?, variant),
            ArrayOf(length, ty) => ArrayOf(length, self.ty(ty)?),
            Tapp(args) => Tapp(self.args(args)?),
            Raise(exception) => Raise(self.exception(exception)?),
            Catch(exception) => Catch(self.exception(exception)?),
            Arm(Constructor { data, variant }) => Arm(Constructor { data: self.data(data)?, variant }),
            Fn(signature) => Fn(self.signature(signature)?),
            Rfn(signature) => Rfn(self.signature(signature)?),
            Func(signature) => Func(self.signature(signature)?),
            Answer(answer) => Answer(self.answer(answer)?),
            Reset0(answer) => Reset0(self.answer(answer)?),
            Shift0(shift) => Shift0(self.shift(shift)?),
            Shift0Scoped(shift) => Shift0Scoped(self.shift(shift)?),
            Tuple(count, place) => Tuple(count, self.region(place)?),
            ResetRegion(region) => ResetRegion(self.region(region)?),
            Seal(region) => Seal(self.region(region)?),
            _ => match instr.allocates_in().zip(Instr::allocating(instr.mnemonic())) {
                Some((region, make)) => make(self.region(region)?),
                None => instr,
            },
        })
    }
}
