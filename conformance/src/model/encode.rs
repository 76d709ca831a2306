//! A module as the words that `spec/proof/driver/driver.ml` reads.
//!
//! Every form is a word and then its parts, and a list is its length and then its members. A method gives `None` if what
//! it is given has no counterpart in the model.

use std::collections::HashMap;
use std::fmt::{Display, Write};

use seck_spec::{Access, AnswerId, ArgsId, Counts, Data, Effect, Instr, Limits, Module, Region, Scalar, Structure};
use seck_spec::{Type, TypeId, Var};
use seck_verifier::Verified;

use super::trace::Trace;
use crate::outcome::canonical_bits;

/// The model's types are trees, and a small table of shared types can stand for a vast one.
const MOST_BYTES: usize = 8 << 20;

/// The model takes a step of its own for each block that it leaves, so it is allowed this many for each instruction.
const STEPS_FOR_ONE: usize = 4;

type Written = Option<()>;

pub(super) struct Encoder<'a> {
    module: &'a Module,
    pub text: String,
    /// The model only moves scalars about, so each is sent as a small number. `false` and `true` must be 0 and 1.
    scalars: HashMap<u64, usize>,
}

/// The name of a single access.
pub(super) fn access_name(access: Access) -> Option<&'static str> {
    Access::NAMES.iter().find(|(listed, _)| *listed == access).map(|&(_, name)| name)
}

/// Every effect that the main code of `module` could have.
fn lasting_effects(module: &Module) -> Vec<Effect> {
    let regions = std::iter::once(Region::Heap).chain((0..module.regions.len() as u32).map(Region::Global));
    let accesses = regions.map(|region| Effect::Region(region, Access::all()));
    let raises = (0..module.exceptions.len() as u32).map(Effect::Raise);
    accesses.chain(raises).chain((0..module.capabilities.len() as u32).map(Effect::Capability)).collect()
}

impl<'a> Encoder<'a> {
    /// A verified module, with the tail calls, the effects and the final stack that the verifier found.
    pub fn verified(verified: &'a Verified) -> Option<Encoder<'a>> {
        let module = verified.module();
        let mut out = Encoder::new(module, |pc| verified.is_tail_call(pc))?;
        out.effects(&module.types[verified.effects()])?;
        out.flag(true)?;
        out.list(verified.stack().iter().rev(), |out, &ty| out.ty(ty))?;
        Some(out)
    }

    /// A refused module. It has no tail calls, may have any effect, and claims no final stack.
    pub fn refused(module: &'a Module) -> Option<Encoder<'a>> {
        Structure::of(&module.code, &Limits::default()).ok()?;
        let mut out = Encoder::new(module, |_| false)?;
        out.effects(&lasting_effects(module))?;
        out.flag(false)?;
        Some(out)
    }

    fn new(module: &'a Module, is_tail_call: impl Fn(u32) -> bool) -> Option<Encoder<'a>> {
        let mut out = Encoder { module, text: String::new(), scalars: HashMap::from([(0, 0), (1, 1)]) };
        out.list(&module.data, Self::declared_type)?;
        out.list(&module.exceptions, |out, exception| out.types(&exception.payload))?;
        for (pc, &instr) in (0..).zip(&module.code) {
            out.instruction(instr, is_tail_call(pc))?;
        }
        out.word("end")?;
        Some(out)
    }

    /// Ends a request, with the run that the model's machine is to match if there is one.
    pub fn run(&mut self, trace: Option<&Trace>) -> Written {
        self.flag(trace.is_some())?;
        let Some(trace) = trace else { return Some(()) };
        self.word(STEPS_FOR_ONE * trace.instructions.len())?;
        self.list(&trace.applied, |out, applied| {
            out.word(applied.prim as u8)?;
            out.list(&applied.operands, |out, &bits| out.scalar(bits))?;
            out.flag(applied.result.is_some())?;
            applied.result.into_iter().try_for_each(|bits| out.scalar(bits))
        })
    }

    fn word(&mut self, word: impl Display) -> Written {
        write!(self.text, "{word} ").ok().filter(|()| self.text.len() <= MOST_BYTES)
    }

    fn flag(&mut self, flag: bool) -> Written {
        self.word(u8::from(flag))
    }

    fn list<T>(
        &mut self,
        members: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        write: impl Fn(&mut Self, T) -> Written,
    ) -> Written {
        let mut members = members.into_iter();
        self.word(members.len())?;
        members.try_for_each(|member| write(self, member))
    }

    /// The number that stands for a scalar with these bits.
    pub fn number(&mut self, bits: u64) -> usize {
        let next = self.scalars.len();
        *self.scalars.entry(bits).or_insert(next)
    }

    fn scalar(&mut self, bits: u64) -> Written {
        let number = self.number(bits);
        self.word(number)
    }

    fn counts(&mut self, counts: Counts) -> Written {
        self.word(format_args!("{} {} {}", counts.types, counts.regions, counts.effects))
    }

    fn variable(&mut self, variable: Var) -> Written {
        match variable {
            Var::Free(level) => self.word(format_args!("level {level}")),
            Var::Bound(index) => self.word(format_args!("index {index}")),
        }
    }

    fn region(&mut self, region: Region) -> Written {
        match region {
            Region::Heap => self.word("heap"),
            Region::Global(index) => self.word(format_args!("global {index}")),
            Region::Var(variable) => self.variable(variable),
        }
    }

    fn placed(&mut self, word: &str, place: Region) -> Written {
        self.word(word)?;
        self.region(place)
    }

    fn effects(&mut self, effects: &[Effect]) -> Written {
        let single: Vec<Effect> = effects.iter().copied().flat_map(Effect::split).collect();
        self.list(single, |out, effect| match effect {
            Effect::Region(region, access) => out.placed(access_name(access)?, region),
            Effect::Raise(exception) => out.word(format_args!("raise {exception}")),
            Effect::Capability(capability) => out.word(format_args!("capability {capability}")),
            Effect::Var(variable) => out.variable(variable),
        })
    }

    fn types(&mut self, types: &[TypeId]) -> Written {
        self.list(types, |out, &ty| out.ty(ty))
    }

    fn ty(&mut self, ty: TypeId) -> Written {
        let types = &self.module.types;
        Limits::default().check_node(types, ty.into()).ok()?;
        match types[ty] {
            Type::Int => self.word("int"),
            Type::Bool => self.word("bool"),
            Type::Unit => self.word("unit"),
            Type::Float => self.word("float"),
            Type::Var(variable) => self.variable(variable),
            Type::Ref(place, content) => self.placed("ref", place).and_then(|()| self.ty(content)),
            Type::Tuple(place, ref fields) => self.placed("tuple", place).and_then(|()| self.types(fields)),
            Type::Data(place, index, args) => {
                self.placed("data", place)?;
                self.word(index)?;
                self.args(args)
            }
            Type::Function(ref function) => {
                self.placed("function", function.place)?;
                self.types(&function.params)?;
                self.answer(function.answer)
            }
            Type::Forall(place, binders, body) => {
                self.placed("forall", place)?;
                self.counts(binders)?;
                self.ty(body)
            }
            Type::Array(..) | Type::Bytes(_) | Type::String(_) => None,
        }
    }

    fn answer(&mut self, answer: AnswerId) -> Written {
        let types = &self.module.types;
        Limits::default().check_node(types, answer.into()).ok()?;
        let answer = types[answer];
        self.ty(answer.ty)?;
        self.effects(&types[answer.effects])?;
        self.flag(answer.control.is_some())?;
        let mut parts = answer.control.iter().flat_map(|control| [control.context, control.result]);
        parts.try_for_each(|part| self.answer(part))
    }

    fn args(&mut self, args: ArgsId) -> Written {
        let types = &self.module.types;
        self.types(&types[args].types)?;
        self.list(&types[args].regions, |out, &region| out.region(region))?;
        self.list(&types[args].effects, |out, &effects| out.effects(&types[effects]))
    }

    fn declared_type(&mut self, data: &Data) -> Written {
        if data.is_abstract {
            return None;
        }
        self.counts(data.params)?;
        self.list(&data.variants, |out, variant| {
            out.list(&variant.fields, |out, field| out.ty(field.ty).and_then(|()| out.flag(field.mutable)))
        })
    }

    fn literal(&mut self, ty: TypeId, bits: u64) -> Written {
        self.ty(ty)?;
        self.scalar(bits)
    }

    fn instruction(&mut self, instr: Instr, is_tail_call: bool) -> Written {
        use Instr::*;
        self.word(if matches!(instr, Prim(_)) { "primitive" } else { instr.mnemonic() })?;
        match instr {
            Frame | Deframe | Dup | Drop | Swap | Over | Rot | Get | Set | Same | Identical | Unpack => Some(()),
            Cond | While | Case | Attempt | Try | Rec | LetRegion | Resume | Trap(_) => Some(()),
            Else | Do | Default | CatchAll | End => Some(()),
            Int(value) => self.literal(TypeId::INT, value as u64),
            Bool(value) => self.literal(TypeId::BOOL, value.into()),
            Unit => self.literal(TypeId::UNIT, 0),
            Float(bits) => self.literal(TypeId::FLOAT, canonical_bits(f64::from_bits(bits.0))),
            Prim(prim) => {
                let (inputs, output) = prim.signature();
                self.word(prim as u8)?;
                self.list(inputs, |out, &input| out.ty(Scalar::ty(input)))?;
                self.ty(output.ty())
            }
            Fetch(n) | Assign(n) | Fail(n) | Raise(n) | Catch(n) | Field(n) | SetField(n) => self.word(n),
            ResetRegion(Region::Var(Var::Free(level))) | Seal(Region::Var(Var::Free(level))) => self.word(level),
            Cast(ty) | Borrow(ty) => self.ty(ty),
            Ref(place) => self.region(place),
            Tuple(count, place) => self.word(count).and_then(|()| self.region(place)),
            Make(ty, variant) => self.ty(ty).and_then(|()| self.word(variant)),
            Arm(constructor) => self.word(format_args!("{} {}", constructor.data, constructor.variant)),
            Fn(header) | Rfn(header) | Func(header) => self.counts(header.binders()).and_then(|()| self.ty(header.ty)),
            App(count) => self.word(count).and_then(|()| self.flag(is_tail_call)),
            Tapp(args) => self.args(args),
            Reset0(answer) => self.answer(answer).and_then(|()| self.flag(is_tail_call)),
            Shift0(shift) | Shift0Scoped(shift) => self.ty(shift.continuation).and_then(|()| self.answer(shift.answer)),
            Answer(answer) => self.answer(answer),
            _ => None,
        }
    }
}
