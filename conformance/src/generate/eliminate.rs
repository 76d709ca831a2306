//! Using a value: reading it, calling it, changing it, or folding it into an `int` so that it shows in the result.

use seck_spec::{Access, Instr, Prim, Region, Type, TypeId};

use super::context::Role;
use super::{Generator, Made, require};

impl Generator {
    fn has_parts(&self, ty: TypeId) -> bool {
        self.module.types[ty].place().is_some()
    }

    /// Fetches an entry and takes it one step apart. Gives the type of what comes out, which is `wanted` if it can be.
    pub(super) fn open_entry(&mut self, wanted: Option<TypeId>) -> Option<TypeId> {
        let promising = |g: &mut Self, ty: TypeId| match (&g.module.types[ty], wanted) {
            (Type::Function(function), Some(wanted)) if wanted != TypeId::INT => {
                g.is_subtype(g.module.types[function.answer].ty, wanted)
            }
            _ => g.has_parts(ty),
        };
        let positions = self.positions(|g, entry| promising(g, entry.ty));
        let position = self.pick_recent(&positions)?;
        let ty = self.fetch(position)?;
        match self.cx.env[position].role {
            Role::Recursive(counter) => self.recur(ty, counter, wanted),
            _ => self.eliminate(ty, wanted),
        }
    }

    pub(super) fn use_entry(&mut self, ty: TypeId) -> Made {
        let found = self.open_entry(Some(ty))?;
        self.reach(found, ty)
    }

    /// Takes the value on top apart until it has the type `ty`.
    pub(super) fn reach(&mut self, mut found: TypeId, ty: TypeId) -> Made {
        if ty == TypeId::INT {
            return self.digest(found);
        }
        for _ in 0..2 {
            if !self.is_subtype(found, ty) {
                found = self.eliminate(found, Some(ty))?;
            }
        }
        self.coerce(found, ty)
    }

    pub(super) fn wrap_and_unwrap(&mut self, ty: TypeId) -> Made {
        let wrapper = match self.rng.u32(..3) {
            0 => Type::Ref(self.place(Access::INIT | Access::READ)?, ty),
            1 => Type::Array(self.place(Access::INIT | Access::READ)?, ty),
            _ => Type::Tuple(self.immutable_place(), [ty, self.random_type(1)?, ty].into()),
        };
        let wrapper = self.intern(wrapper);
        self.value(wrapper)?;
        let found = self.eliminate(wrapper, Some(ty))?;
        self.reach(found, ty)
    }

    /// Replaces the value on top by an `int` that depends on as much of it as may be looked at here.
    pub(super) fn digest(&mut self, ty: TypeId) -> Made {
        if ty == TypeId::INT {
            return Some(());
        }
        let shallow = self.depth <= super::MAX_DEPTH + 2;
        let folded =
            self.tentatively(|g| require(shallow).and_then(|()| g.eliminate(ty, None)).and_then(|ty| g.digest(ty)));
        folded.or_else(|| self.emit_all(&[Instr::Drop, Instr::Int(1)]))
    }

    /// Replaces the two `int`s on top by one that depends on both, and on their order.
    pub(super) fn mix(&mut self) -> Made {
        self.emit_all(&[Instr::Int(31), Instr::Prim(Prim::Mul), Instr::Prim(Prim::Add)])
    }

    /// Digests values of these types, the last on top, into one `int`.
    fn digest_all(&mut self, types: &[TypeId]) -> Made {
        self.int_literal()?;
        (0..types.len()).rev().try_for_each(|at| {
            self.emit(Instr::Swap)?;
            self.holding(&types[..at], |g| g.digest(types[at]))?;
            self.mix()
        })
    }

    /// The fields of a tuple or of a declared type with one variant, and whether each is mutable.
    fn record_fields(&mut self, ty: TypeId) -> Option<Vec<(TypeId, bool)>> {
        match self.module.types[ty] {
            Type::Tuple(_, ref fields) => Some(fields.iter().map(|&field| (field, false)).collect()),
            Type::Data(place, data, args) => {
                let types = self.field_types(place, data, args, 0)?;
                let [only] = &self.module.data[data as usize].variants[..] else { return None };
                Some(types.into_iter().zip(only.fields.iter().map(|field| field.mutable)).collect())
            }
            _ => None,
        }
    }

    /// Uses up the value on top, and gives the type of what takes its place.
    pub(super) fn eliminate(&mut self, ty: TypeId, wanted: Option<TypeId>) -> Option<TypeId> {
        let (last, result) = match self.module.types[ty].clone() {
            Type::Bool => (Instr::Prim(Prim::IntOfBool), TypeId::INT),
            Type::Float => (Instr::Prim(Prim::BitsOfFloat), TypeId::INT),
            Type::Int | Type::Unit | Type::Var(_) => return None,
            Type::Data(..) if self.is_abstract(ty) => return None,
            Type::Function(_) => return self.call(ty, 0),
            Type::Forall(..) => return self.instantiate(ty, wanted).and_then(|function| self.call(function, 0)),
            Type::String(place) => return self.read_string(ty, place),
            Type::Data(_, data, _) if self.module.data[data as usize].is_mutable() && self.one_in(6) => {
                self.same(ty)?
            }
            Type::Data(_, data, _) if !self.module.data[data as usize].is_mutable() && self.one_in(8) => {
                self.identical(ty)?
            }
            Type::Tuple(..) if self.one_in(8) => self.identical(ty)?,
            Type::Tuple(place, _) | Type::Data(place, ..) => return self.read_record(ty, place),
            _ if self.one_in(8) => self.same(ty)?,
            Type::Ref(place, inner) => self.access(place, Access::READ).map(|()| (Instr::Get, inner))?,
            Type::Array(place, inner) => self.read_sequence(ty, place, Instr::ArrayLen, (Instr::ArrayGet, inner))?,
            Type::Bytes(place) => self.read_sequence(ty, place, Instr::BytesLen, (Instr::BytesGet, TypeId::INT))?,
        };
        self.emit(last).map(|()| result)
    }

    fn same(&mut self, ty: TypeId) -> Option<(Instr, TypeId)> {
        self.access(self.module.types[ty].place()?, Access::READ)?;
        self.holding(&[ty], |g| g.value(ty)).map(|()| (Instr::Same, TypeId::BOOL))
    }

    /// Compares the value on top with itself, with another of its type, or with one of that form at another place.
    fn identical(&mut self, ty: TypeId) -> Option<(Instr, TypeId)> {
        self.access(self.module.types[ty].place()?, Access::GET)?;
        match self.rng.u32(..4) {
            0 => self.emit(Instr::Dup),
            1 => {
                let place = self.place(Access::GET)?;
                let moved = match self.module.types[ty].clone() {
                    Type::Tuple(_, fields) => Type::Tuple(place, fields),
                    Type::Data(_, data, args) => Type::Data(place, data, args),
                    _ => unreachable!("`identical` takes only tuples and declared types"),
                };
                let moved = self.intern(moved);
                self.holding(&[ty], |g| g.value(moved))
            }
            _ => self.holding(&[ty], |g| g.value(ty)),
        }?;
        Some((Instr::Identical, TypeId::BOOL))
    }

    fn read_sequence(
        &mut self,
        ty: TypeId,
        place: Region,
        len: Instr,
        get: (Instr, TypeId),
    ) -> Option<(Instr, TypeId)> {
        self.access(place, Access::READ)?;
        if self.one_in(5) { Some((len, TypeId::INT)) } else { self.holding(&[ty], |g| g.small(0, 2)).map(|()| get) }
    }

    fn read_string(&mut self, ty: TypeId, place: Region) -> Option<TypeId> {
        self.access(place, Access::GET)?;
        match self.rng.u32(..4) {
            0 => self.emit(Instr::StringLen),
            1 => self.holding(&[ty], Self::readable_string).and_then(|_| self.emit(Instr::StringCompare)),
            2 => self.emit(Instr::ParseFloat).and_then(|()| self.digest_all(&[TypeId::FLOAT, TypeId::BOOL])),
            _ => {
                let long = self.lengthen()?;
                self.holding(&[long], |g| g.small(0, 2))?;
                self.emit(Instr::StringGet)
            }
        }?;
        Some(TypeId::INT)
    }

    fn read_record(&mut self, ty: TypeId, place: Region) -> Option<TypeId> {
        let Some(fields) = self.record_fields(ty).filter(|_| !self.one_in(5)) else {
            return self.match_on(ty, &mut Self::digest_all).map(|()| TypeId::INT);
        };
        if fields.is_empty() || self.one_in(3) {
            let mutable = fields.iter().any(|&(_, mutable)| mutable);
            self.access(place, if mutable { Access::GET | Access::READ } else { Access::GET })?;
            self.emit(Instr::Unpack)?;
            return self.digest_all(&fields.iter().map(|&(ty, _)| ty).collect::<Vec<_>>()).map(|()| TypeId::INT);
        }
        let index = self.rng.usize(..fields.len());
        self.access(place, if fields[index].1 { Access::READ } else { Access::GET })?;
        self.emit(Instr::Field(index as u32)).map(|()| fields[index].0)
    }

    /// Changes a mutable value that an entry holds.
    pub(super) fn store(&mut self, (): ()) -> Made {
        let positions = self.positions(|g, entry| match g.module.types[entry.ty] {
            Type::Data(_, data, _) => g.module.data[data as usize].is_mutable(),
            ref other => matches!(other, Type::Ref(..) | Type::Array(..) | Type::Bytes(_)),
        });
        let position = self.pick_recent(&positions)?;
        let ty = self.fetch(position)?;
        self.access(self.module.types[ty].place()?, Access::WRITE)?;
        let last = self.holding(&[ty], |g| match (g.module.types[ty].clone(), g.rng.u32(..4)) {
            (Type::Ref(_, inner), _) => g.fitting(&[inner]).map(|()| Instr::Set),
            (Type::Array(_, inner), 0) => g.copy_from(|place| Type::Array(place, inner)).map(|()| Instr::ArrayCopy),
            (Type::Array(_, inner), 1) => g.range().and_then(|()| g.fitting(&[inner])).map(|()| Instr::ArrayFill),
            (Type::Array(_, inner), _) => g.small(0, 2).and_then(|()| g.fitting(&[inner])).map(|()| Instr::ArraySet),
            (Type::Bytes(_), 0) => g.copy_from(Type::Bytes).map(|()| Instr::BytesCopy),
            (Type::Bytes(_), 1) => g
                .readable_string()
                .and_then(|_| g.lengthen())
                .and_then(|source| g.copy(source))
                .map(|()| Instr::BytesWrite),
            (Type::Bytes(_), 2) => g.range().and_then(|()| g.value(TypeId::INT)).map(|()| Instr::BytesFill),
            (Type::Bytes(_), _) => g.small(0, 2).and_then(|()| g.value(TypeId::INT)).map(|()| Instr::BytesSet),
            _ => {
                let fields = g.record_fields(ty)?;
                let index = g.rng.usize(..fields.len());
                g.premise(fields[index].1)?;
                g.fitting(&[fields[index].0]).map(|()| Instr::SetField(index as u32))
            }
        })?;
        self.emit_all(&[last, Instr::Drop])
    }

    fn copy_from(&mut self, source: impl Fn(Region) -> Type) -> Made {
        let source = self.place(Access::READ).map(|place| self.intern(source(place)))?;
        self.value(source)?;
        self.copy(source)
    }

    /// Turns `target source` into `source from target to count`.
    fn copy(&mut self, source: TypeId) -> Made {
        self.holding(&[source], |g| {
            g.small(0, 1)?;
            g.emit(Instr::Rot)?;
            g.range()
        })
    }
}
