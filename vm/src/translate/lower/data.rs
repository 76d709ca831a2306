//! Cells, tuples, declared types, arrays and text.

use seck_spec::{Region, Result, Type, TypeId};

use super::Lowering;
use crate::layout::tag;
use crate::translate::abstract_code::{Deferred, Head, Local, Op, Operand, Place};
use crate::translate::terms::{Routine, Width};

impl Lowering<'_> {
    /// Pays for lines that outnumber the instructions which they come from.
    pub(super) fn charge_lines(&mut self, count: usize) -> Result<()> {
        self.meter.charge(30 * count)
    }

    pub(super) fn unpack(&mut self) -> Result<()> {
        let count = match &self.module.types[self.operand_type()] {
            Type::Tuple(_, fields) => fields.len(),
            Type::Data(_, data, _) => self.module.data[*data as usize].variants[0].fields.len(),
            _ => unreachable!("the verifier lets `unpack` take only a tuple or a record"),
        };
        let object = self.frame.pop_slot();
        self.push_fields(object, 0, count)
    }

    pub(super) fn get_element(&mut self, width: Width) {
        let index = self.frame.pop();
        let object = self.frame.pop_slot();
        self.frame.push(|dst| Op::GetElement { width, dst, object, index });
    }

    pub(super) fn set_element(&mut self, width: Width) {
        let value = self.frame.pop();
        let index = self.frame.pop();
        let object = self.frame.pop_slot();
        self.frame.emit(Op::SetElement { width, object, index, value });
        self.frame.push(|dst| Op::Unit { dst });
    }

    pub(super) fn compare_strings(&mut self) {
        let right = self.frame.pop_slot();
        let left = self.frame.pop_slot();
        self.frame.push(|dst| Op::CompareStrings { dst, left, right });
    }

    pub(super) fn parse_float(&mut self) {
        let text = self.frame.pop_in_place(1);
        self.frame.push(|dst| Op::ParseFloat { dst, succeeded: dst.plus(1), text });
        self.frame.push_made(None);
    }

    pub(super) fn run(&mut self, routine: Routine) {
        let first = self.frame.pop_in_place(routine.operands());
        self.frame.push(|dst| Op::Run { routine, dst, first });
    }

    /// Runs a routine whose last operand is the region that it allocates in.
    pub(super) fn run_in(&mut self, region: Region, routine: Routine) {
        match self.place(region) {
            Place::Global(global) => self.frame.push(|dst| Op::GetGlobal { dst, global }),
            Place::Var(var) => self.frame.push(|dst| Op::Variable { dst, var }),
        }
        self.run(routine);
    }

    /// The type of the operand of `unpack` or `tapp`.
    pub(super) fn operand_type(&self) -> TypeId {
        self.verified.operand(self.frame.pc).expect("the verifier notes this operand")
    }

    pub(super) fn place_of(&self, ty: TypeId) -> Region {
        self.module.types[ty].place().expect("a value of this type lives in a region")
    }

    pub(super) fn make(&mut self, ty: TypeId, variant: u32) {
        let Type::Data(place, data, _) = self.module.types[ty] else { unreachable!("`make` names a declared type") };
        let is_tagged = self.layouts[data as usize].first_field() == 1;
        match self.module.data[data as usize].variants[variant as usize].fields.len() {
            0 => self.frame.push_operand(Operand::Const(tag(variant).into())),
            count => self.allocate(place, is_tagged.then_some(tag(variant)), count),
        }
    }

    /// An object of `number`, if there is one, and then the top `count` values.
    pub(super) fn allocate(&mut self, region: Region, number: Option<u32>, count: usize) {
        let free = self.frame.top();
        let mut rest = self.frame.pop_slots(count);
        let head = number.map_or_else(|| Head::Slot(rest.remove(0)), Head::Number);
        self.push_deferred(free, Deferred::Allocate { place: self.place(region), head, rest });
    }

    pub(super) fn load(&mut self, word: u32) {
        let object = self.frame.pop_slot();
        self.frame.push(|dst| Op::Load { dst, object, word });
    }

    pub(super) fn store(&mut self, word: u32) {
        let value = self.frame.pop();
        let object = self.frame.pop_slot();
        self.frame.emit(Op::Store { object, word, value });
        self.frame.push(|dst| Op::Unit { dst });
    }

    pub(super) fn push_fields(&mut self, object: Local, first_word: u32, count: usize) -> Result<()> {
        self.charge_lines(count)?;
        let first = self.frame.top();
        let start = self.frame.code.len();
        // Backwards, because the first field may take the object's slot.
        for nth in (0..count).rev() {
            self.frame.emit(Op::Load { dst: first.plus(nth), object, word: first_word + nth as u32 });
        }
        (start..start + count).rev().for_each(|line| self.frame.push_made(Some(line)));
        Ok(())
    }
}
