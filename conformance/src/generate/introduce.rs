//! Making a value of a wanted type.

use seck_spec::{Access, ArgsId, FloatBits, Instr, Prim, Region, Type, TypeId};

use super::{Generator, Made, require};

/// Integers at which an engine's encodings and fast paths change.
const EDGES: [i64; 9] = [63, 64, 255, 1 << 15, 1 << 16, 1 << 31, 1 << 32, 1 << 53, i64::MAX];
const FLOATS: [f64; 12] = [0.0, -0.0, 0.5, 1.0, -1.5, 2.5, 0.1, 1e19, 5e-324, 1e308, f64::INFINITY, f64::NAN];
const TEXTS: [&[u8]; 6] =
    [b"abc", b"-1.5e3", b"abd", b"\x00\xff\"\n", b"a line of several words, to cost fuel", b"inf"];

impl Generator {
    pub(super) fn variable(&mut self, ty: TypeId) -> Made {
        let positions = self.positions(|g, entry| g.is_subtype(entry.ty, ty));
        let position = self.pick_recent(&positions)?;
        let found = self.fetch(position)?;
        self.coerce(found, ty)
    }

    /// The value on top has the type `found`, and must have the type `ty`.
    pub(super) fn coerce(&mut self, found: TypeId, ty: TypeId) -> Made {
        if found == ty {
            Some(())
        } else {
            require(self.is_subtype(found, ty)).and_then(|()| self.emit(Instr::Cast(ty)))
        }
    }

    pub(super) fn upcast(&mut self, ty: TypeId) -> Made {
        let narrower = self.narrower(ty);
        self.value(narrower)?;
        self.emit(Instr::Cast(ty))
    }

    pub(super) fn introduce(&mut self, ty: TypeId) -> Made {
        match self.module.types[ty].clone() {
            Type::Int | Type::Bool | Type::Float if !self.is_spent() && !self.one_in(4) => self.primitive(ty),
            Type::Int => self.int_literal(),
            Type::Bool => Some(Instr::Bool(self.rng.bool())).and_then(|literal| self.emit(literal)),
            Type::Float => self.pick(&FLOATS).and_then(|x| self.emit(Instr::Float(FloatBits(x.to_bits())))),
            Type::Unit => self.emit(Instr::Unit),
            Type::Var(_) => None,
            Type::Data(..) if self.is_abstract(ty) => None,
            Type::Ref(place, inner) => {
                self.access(place, Access::INIT)?;
                self.value(inner)?;
                self.emit(Instr::Ref(place))
            }
            Type::Array(place, inner) => self.array(ty, place, inner),
            Type::Bytes(place) => {
                self.access(place, Access::INIT)?;
                self.length()?;
                self.value(TypeId::INT)?;
                self.emit(Instr::BytesNew(place))
            }
            Type::String(place) if self.is_spent() || self.one_in(4) => self.string_literal(place),
            Type::String(place) => self.computed_string(place),
            Type::Tuple(place, fields) => {
                self.access(place, Access::PUT)?;
                self.values(&fields)?;
                self.emit(Instr::Tuple(fields.len() as u32, place))
            }
            Type::Data(place, data, args) => {
                let declared = &self.module.data[data as usize];
                let mutable = declared.is_mutable();
                let variant = if self.depth > super::MAX_DEPTH || self.is_spent() && self.rng.bool() {
                    0
                } else {
                    self.pick(&self.favoured_variants(data))? as usize
                };
                let fields = self.field_types(place, data, args, variant)?;
                if !fields.is_empty() {
                    self.access(place, if mutable { Access::INIT } else { Access::PUT })?;
                }
                self.fitting(&fields)?;
                self.emit(Instr::Make(ty, variant as u32))
            }
            Type::Function(_) | Type::Forall(..) => self.function(ty),
        }
    }

    pub(super) fn field_types(
        &mut self,
        place: Region,
        data: u32,
        args: ArgsId,
        variant: usize,
    ) -> Option<Vec<TypeId>> {
        let variant = self.module.data[data as usize].variants.get(variant)?;
        variant.field_types(&mut self.module.types, place, args, &mut self.meter).ok()
    }

    pub(super) fn int_literal(&mut self) -> Made {
        let value = match self.rng.u32(..8) {
            0 => self.pick(&EDGES)?.wrapping_add(self.rng.i64(-1..=1)).wrapping_mul(self.pick(&[1, -1])?),
            1 => self.rng.i64(..),
            _ => self.rng.i64(-3..12),
        };
        self.emit(Instr::Int(value))
    }

    /// Pushes a length or a position from `least` to `most`; if the module is reckless, now and then any `int`.
    pub(super) fn small(&mut self, least: i64, most: i64) -> Made {
        if self.reckless && self.one_in(6) {
            return self.int_literal();
        }
        if least == most || self.rng.bool() {
            let value = self.rng.i64(least..=most);
            return self.emit(Instr::Int(value));
        }
        self.value(TypeId::INT)?;
        self.emit_all(&[Instr::Int(1), Instr::Prim(Prim::BitAnd), Instr::Int(least), Instr::Prim(Prim::Add)])
    }

    /// Three at least, and now and then enough to fill a page of a region.
    fn length(&mut self) -> Made {
        let most = self.pick(&[6, 6, 6, 20, 20, 70, 600, 3000])?;
        self.small(3, most)
    }

    fn primitive(&mut self, ty: TypeId) -> Made {
        let giving: Vec<Prim> = Prim::ALL.iter().copied().filter(|prim| prim.signature().1.ty() == ty).collect();
        let prim = self.pick(&giving)?;
        let inputs: Vec<TypeId> = prim.signature().0.iter().map(|input| input.ty()).collect();
        self.budget = self.budget.saturating_sub(1);
        self.values(&inputs)?;
        let divisor_is_safe = matches!(self.module.code.last(), Some(Instr::Int(divisor)) if *divisor != 0);
        if matches!(prim, Prim::Div | Prim::Rem) && !divisor_is_safe && !self.reckless {
            self.emit_all(&[Instr::Int(1), Instr::Prim(Prim::BitOr)])?;
        }
        self.emit(Instr::Prim(prim))
    }

    fn array(&mut self, ty: TypeId, place: Region, element: TypeId) -> Made {
        self.access(place, Access::INIT)?;
        if self.one_in(3) && !self.is_spent() {
            let count = if self.reckless { self.rng.usize(..5) } else { self.rng.usize(3..5) };
            self.fitting(&vec![element; count])?;
            return self.emit(Instr::ArrayOf(count as u32, ty));
        }
        self.length()?;
        self.value(element)?;
        self.emit(Instr::ArrayNew(place))
    }

    /// It has three bytes at least.
    pub(super) fn string_literal(&mut self, place: Region) -> Made {
        let text = self.pick(&TEXTS)?;
        let text = self.string(text);
        self.emit(Instr::String(text, place))
    }

    /// Pushes a string that may be read, and gives its type.
    pub(super) fn readable_string(&mut self) -> Option<TypeId> {
        let place = self.place(Access::GET)?;
        let ty = self.intern(Type::String(place));
        self.value(ty).map(|()| ty)
    }

    /// Adds three bytes at least to the string on top, and gives the new type.
    pub(super) fn lengthen(&mut self) -> Option<TypeId> {
        let place = self.immutable_place();
        self.string_literal(Region::Heap)?;
        self.emit(Instr::StringConcat(place)).map(|()| self.intern(Type::String(place)))
    }

    fn computed_string(&mut self, place: Region) -> Made {
        self.access(place, Access::PUT)?;
        self.budget = self.budget.saturating_sub(1);
        let last = match self.rng.u32(..6) {
            0 => {
                let first = self.readable_string()?;
                self.holding(&[first], Self::readable_string)?;
                Instr::StringConcat(place)
            }
            1 => {
                let source = self.readable_string().and_then(|_| self.lengthen())?;
                self.holding(&[source], Self::range).map(|()| Instr::StringSlice(place))?
            }
            2 => {
                let source = self.place(Access::READ).map(|region| self.intern(Type::Bytes(region)))?;
                self.value(source)?;
                self.holding(&[source], Self::range).map(|()| Instr::StringOfBytes(place))?
            }
            3 => self.value(TypeId::INT).map(|()| Instr::StringOfInt(place))?,
            _ => {
                self.value(TypeId::FLOAT)?;
                self.small(0, 20)?;
                self.pick(&[Instr::FormatFixed(place), Instr::FormatExp(place)])?
            }
        };
        self.emit(last)
    }

    /// Pushes a start and a count that lie within three elements.
    pub(super) fn range(&mut self) -> Made {
        self.small(0, 1)?;
        self.small(0, 2)
    }
}
