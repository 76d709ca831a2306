//! Cells, tuples, declared types, arrays and text.

use seck_spec::{Instr, Prim, Region, Result, Type, TypeId};

use super::Lowering;
use crate::exec::bulk::{self, Routine, Run};
use crate::exec::{Choice, choose};
use crate::layout::{static_string, tag};
use crate::memory::{Word, to_word};
use crate::translate::ir::{Deferred, Head, Op, Operand, Place, Slot};

fn routine<F: Routine>() -> Choice {
    choose::<Run<F>>()
}

impl Lowering<'_> {
    /// Pays for lines that outnumber the instructions which they come from.
    pub(super) fn charge_lines(&mut self, count: usize) -> Result<()> {
        self.meter.charge(30 * count)
    }

    pub(super) fn data(&mut self, instr: Instr) -> Result<()> {
        let (frame, bytes) = (&mut self.frame, !matches!(instr, Instr::ArrayGet | Instr::ArraySet));
        match instr {
            Instr::String(text, _) => {
                let bytes = &self.module.strings[text.0 as usize];
                let string = self.constants.strings.entry(text.0).or_insert_with(|| static_string(bytes));
                frame.push_operand(Operand::Const(to_word(string.as_ptr())));
            }
            Instr::Ref(region) => self.allocate(region, None, 1),
            Instr::Tuple(count, place) => self.allocate(place, None, count as usize),
            Instr::ArrayOf(length, ty) => self.allocate(self.place_of(ty), Some(length), length as usize),
            Instr::Make(ty, variant) => self.make(ty, variant),
            Instr::Get | Instr::ArrayLen | Instr::BytesLen | Instr::StringLen => self.load(0),
            Instr::Field(word) => self.load(word),
            Instr::Set => self.store(0),
            Instr::SetField(word) => self.store(word),
            Instr::Same => self.primitive(Prim::Eq),
            Instr::Unpack => {
                let count = match self.verified.operand(frame.pc).map(|ty| &self.module.types[ty]) {
                    Some(Type::Tuple(_, fields)) => fields.len(),
                    Some(Type::Data(_, data, _)) => self.module.data[*data as usize].variants[0].fields.len(),
                    _ => 0,
                };
                let object = frame.pop_slot();
                self.push_fields(object, 0, count)?;
            }
            Instr::ArrayGet | Instr::BytesGet | Instr::StringGet => {
                let (index, object) = (frame.pop(), frame.pop_slot());
                frame.push(|dst| Op::GetElement { bytes, dst, object, index });
            }
            Instr::ArraySet | Instr::BytesSet => {
                let (value, index, object) = (frame.pop(), frame.pop(), frame.pop_slot());
                frame.emit(Op::SetElement { bytes, object, index, value });
                frame.push(|dst| Op::Unit { dst });
            }
            Instr::StringCompare => {
                let (right, left) = (frame.pop_slot(), frame.pop_slot());
                frame.push(|dst| Op::CompareStrings { dst, left, right });
            }
            _ => self.bulk(instr),
        }
        Ok(())
    }

    fn bulk(&mut self, instr: Instr) {
        let (routine, mut operands): (fn() -> Choice, usize) = match instr {
            Instr::ArrayNew(_) => (routine::<bulk::New<Word>>, 2),
            Instr::BytesNew(_) => (routine::<bulk::New<u8>>, 2),
            Instr::ArrayFill => (routine::<bulk::Fill<Word>>, 4),
            Instr::BytesFill => (routine::<bulk::Fill<u8>>, 4),
            Instr::ArrayCopy => (routine::<bulk::Blit<Word>>, 5),
            Instr::BytesCopy | Instr::BytesWrite => (routine::<bulk::Blit<u8>>, 5),
            Instr::StringSlice(_) | Instr::StringOfBytes(_) => (routine::<bulk::Slice>, 3),
            Instr::StringConcat(_) => (routine::<bulk::Concat>, 2),
            Instr::StringOfInt(_) => (routine::<bulk::Decimal>, 1),
            Instr::FormatFixed(_) => (routine::<bulk::Fixed>, 2),
            Instr::FormatExp(_) => (routine::<bulk::Scientific>, 2),
            Instr::ParseFloat => (routine::<bulk::ParseFloat>, 1),
            other => unreachable!("`{}` is lowered elsewhere", other.mnemonic()),
        };
        if let Some(region) = instr.allocates_in() {
            match self.place(region) {
                Place::Global(global) => self.frame.push(|dst| Op::GetGlobal { dst, global }),
                Place::Var(var) => self.frame.push(|dst| Op::Variable { dst, var }),
            }
            operands += 1;
        }
        let first = self.frame.pop_in_place(operands);
        self.frame.push(|dst| Op::Run { routine, dst, first, count: 0 });
        if instr == Instr::ParseFloat {
            self.frame.push_made(None);
        }
    }

    fn place_of(&self, ty: TypeId) -> Region {
        self.module.types[ty].place().unwrap_or(Region::Heap)
    }

    fn make(&mut self, ty: TypeId, variant: u32) {
        let Type::Data(place, data, _) = self.module.types[ty] else { return };
        let is_tagged = self.layouts[data as usize].first_field() == 1;
        match self.module.data[data as usize].variants[variant as usize].fields.len() {
            0 => self.frame.push_operand(Operand::Const(tag(variant).into())),
            count => self.allocate(place, is_tagged.then_some(tag(variant)), count),
        }
    }

    /// An object of `number`, if there is one, and then the top `count` values.
    fn allocate(&mut self, region: Region, number: Option<u32>, count: usize) {
        let (free, mut rest) = (self.frame.top(), self.frame.pop_slots(count));
        let head = number.map_or_else(|| Head::Slot(rest.remove(0)), Head::Number);
        self.push_deferred(free, Deferred::Allocate { place: self.place(region), head, rest });
    }

    fn load(&mut self, word: u32) {
        let object = self.frame.pop_slot();
        self.frame.push(|dst| Op::Load { dst, object, word });
    }

    fn store(&mut self, word: u32) {
        let (value, object) = (self.frame.pop(), self.frame.pop_slot());
        self.frame.emit(Op::Store { object, word, value });
        self.frame.push(|dst| Op::Unit { dst });
    }

    pub(super) fn push_fields(&mut self, object: Slot, first_word: u32, count: usize) -> Result<()> {
        self.charge_lines(count)?;
        let (first, start) = (self.frame.top(), self.frame.code.len());
        // Backwards, because the first field may take the object's slot.
        for nth in (0..count).rev() {
            self.frame.emit(Op::Load { dst: first.plus(nth), object, word: first_word + nth as u32 });
        }
        (start..start + count).rev().for_each(|line| self.frame.push_made(Some(line)));
        Ok(())
    }
}
