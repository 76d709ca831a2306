//! The steps for moves, objects, routines and regions.

use std::marker::PhantomData;

use super::Emitter;
use super::forms::{Any, Held, Narrow, each_form};
use crate::exec::bulk::{self, Address, Build, CompareStrings, ParseFloat, Run};
use crate::exec::data::{
    Allocate, CloseRegion, Element, GetElement, Load, MoreWords, Move, OpenRegion, Overwrite, SMALL_WORDS, SetElement,
    SetGlobal, Store,
};
use crate::exec::logging::{LogElement, LogField};
use crate::exec::operands::{Field, Global, InSlot, Small, Source, Target};
use crate::exec::scalar::Tag;
use crate::frame::Slot;
use crate::memory::Word;
use crate::translate::register_code::{Fields, Head, Home, Operand, Slots};
use crate::translate::terms::{Entry, Routine, Width};

const _: () = assert!(1 + Fields::MOST == SMALL_WORDS);

impl Emitter<'_> {
    pub(super) fn copy(&mut self, dst: Slot, src: Operand) {
        let src = self.resolve(src);
        let src = self.any(src, false);
        each_form!(src: Any::{Slot, Acc, Const} => self.step(Move { dst: dst.into(), src }));
        self.wrote(dst, false);
    }

    pub(super) fn overwrite(&mut self, first: Slot, mask: u32) {
        self.step(Overwrite { first: first.into(), mask });
    }

    pub(super) fn load(&mut self, dst: Slot, object: Slot, word: u32) {
        let object = self.held(object, false);
        each_form!(object: Held::{Slot, Acc} => self.step(Load { dst: dst.into(), object, field: Field::new(word) }));
        self.wrote(dst, false);
    }

    pub(super) fn store(&mut self, object: Slot, word: u32, value: Operand) {
        let value = self.resolve(value);
        let value = self.narrowed(value, 0);
        let value = self.narrow(value);
        let field = Field::new(word);
        each_form!(value: Narrow::{Slot, Acc, Const} => self.step(Store { object: object.into(), field, value }));
    }

    pub(super) fn get_global(&mut self, dst: Slot, global: u32) {
        self.step(Move { dst: dst.into(), src: Global::new(global) });
        self.wrote(dst, false);
    }

    pub(super) fn set_global(&mut self, global: u32, src: Slot) {
        self.step(SetGlobal { global: Global::new(global), src: src.into() });
    }

    pub(super) fn get_element(&mut self, width: Width, dst: Slot, object: Slot, index: Operand) {
        let index = self.resolve(index);
        let index = self.narrowed(index, 0);
        match width {
            Width::Word => self.get_element_of::<Word>(dst.into(), self.held(object, false), self.narrow(index)),
            Width::Byte => self.get_element_of::<u8>(dst.into(), self.held(object, false), self.narrow(index)),
        }
        self.wrote(dst, false);
    }

    fn get_element_of<E: Element>(&mut self, dst: InSlot, object: Held, index: Narrow) {
        each_form!(object: Held::{Slot, Acc} => each_form!(index: Narrow::{Slot, Acc, Const} => {
            self.step(GetElement { dst, object, index, element: PhantomData::<E> })
        }));
    }

    pub(super) fn set_element(&mut self, width: Width, object: Slot, index: Operand, value: Operand) {
        let index = self.resolve(index);
        let index = self.narrowed(index, 0);
        let value = self.resolve(value);
        let value = self.narrowed(value, 1);
        match width {
            Width::Word => self.set_element_of::<Word>(object.into(), self.narrow(index), self.narrow(value)),
            Width::Byte => self.set_element_of::<u8>(object.into(), self.narrow(index), self.narrow(value)),
        }
    }

    fn set_element_of<E: Element>(&mut self, object: InSlot, index: Narrow, value: Narrow) {
        each_form!(index: Narrow::{Slot, Acc, Const} => each_form!(value: Narrow::{Slot, Acc, Const} => {
            self.step(SetElement { object, index, value, element: PhantomData::<E> })
        }));
    }

    pub(super) fn log_field(&mut self, object: Slot, word: u32) {
        self.step(LogField { object: object.into(), field: Field::new(word) });
    }

    pub(super) fn log_element(&mut self, width: Width, object: Slot, index: Operand) {
        let index = self.resolve(index);
        let index = self.narrowed(index, 0);
        let index = self.narrow(index);
        let object = InSlot::from(object);
        each_form!(index: Narrow::{Slot, Acc, Const} => match width {
            Width::Word => self.step(LogElement { object, index, element: PhantomData::<Word> }),
            Width::Byte => self.step(LogElement { object, index, element: PhantomData::<u8> }),
        });
    }

    pub(super) fn compare_strings(&mut self, dst: Slot, left: Slot, right: Slot) {
        self.step(CompareStrings { dst: dst.into(), left: left.into(), right: right.into() });
        self.wrote(dst, false);
    }

    pub(super) fn parse_float(&mut self, dst: Slot, succeeded: Slot, text: Slot) {
        self.step(ParseFloat { dst: dst.into(), succeeded: succeeded.into(), text: text.into() });
        self.known.forget_accumulators();
        self.wrote(dst, false);
    }

    pub(super) fn tag(&mut self, dst: Slot, subject: Slot, only_boxed: u32) {
        self.step(Tag { dst: dst.into(), subject: subject.into(), only_boxed });
        self.wrote(dst, false);
    }

    pub(super) fn routine(&mut self, routine: Routine, dst: Slot, first: Slot) {
        match routine {
            Routine::New(Width::Word) => self.run::<bulk::New<Word>>(dst, first),
            Routine::New(Width::Byte) => self.run::<bulk::New<u8>>(dst, first),
            Routine::Fill(Width::Word) => self.run::<bulk::Fill<Word>>(dst, first),
            Routine::Fill(Width::Byte) => self.run::<bulk::Fill<u8>>(dst, first),
            Routine::Copy(Width::Word) => self.run::<bulk::Blit<Word>>(dst, first),
            Routine::Copy(Width::Byte) => self.run::<bulk::Blit<u8>>(dst, first),
            Routine::Slice => self.run::<bulk::Slice>(dst, first),
            Routine::Concat => self.run::<bulk::Concat>(dst, first),
            Routine::Decimal => self.run::<bulk::Decimal>(dst, first),
            Routine::Fixed => self.run::<bulk::Fixed>(dst, first),
            Routine::Scientific => self.run::<bulk::Scientific>(dst, first),
        }
    }

    fn run<F: bulk::Routine>(&mut self, dst: Slot, first: Slot) {
        self.step(Run { dst: dst.into(), first: first.into(), routine: PhantomData::<F> });
        self.wrote(dst, false);
    }

    pub(super) fn allocate(&mut self, dst: Slot, region: Home, head: Head, fields: &[Slot]) {
        match region {
            Home::Slot(slot) => self.allocate_in(dst.into(), InSlot::from(slot), head, fields),
            Home::Global(global) => self.allocate_in(dst.into(), Global::new(global), head, fields),
        }
        if let Head::Entry(entry) = head {
            self.link_header(entry);
        }
        if let [_, more @ ..] = fields
            && !more.is_empty()
        {
            self.data(MoreWords(std::array::from_fn(|nth| field_or_unused(more, nth))));
        }
        self.wrote(dst, false);
    }

    fn allocate_in(&mut self, dst: InSlot, region: impl Source, head: Head, fields: &[Slot]) {
        match head {
            Head::Slot(slot) => self.allocate_with(dst, region, InSlot::from(slot), fields),
            Head::Number(number) => self.allocate_with(dst, region, Small(number as i32), fields),
            Head::Entry(_) => self.allocate_with(dst, region, Target::UNLINKED, fields),
        }
    }

    fn allocate_with<R: Source, H: Source>(&mut self, dst: InSlot, region: R, head: H, fields: &[Slot]) {
        let second = field_or_unused(fields, 0);
        match 1 + fields.len() {
            1 => self.step(Allocate::<R, H, 1> { dst, region, head, second }),
            2 => self.step(Allocate::<R, H, 2> { dst, region, head, second }),
            3 => self.step(Allocate::<R, H, 3> { dst, region, head, second }),
            4 => self.step(Allocate::<R, H, 4> { dst, region, head, second }),
            5 => self.step(Allocate::<R, H, 5> { dst, region, head, second }),
            SMALL_WORDS => self.step(Allocate::<R, H, SMALL_WORDS> { dst, region, head, second }),
            _ => unreachable!("a larger object is built"),
        }
    }

    pub(super) fn build(&mut self, dst: Slot, words: Slots) {
        self.step(Build { dst: dst.into(), first: words.first.into(), count: words.count });
        self.wrote(dst, false);
    }

    pub(super) fn address(&mut self, dst: Slot, entry: Entry) {
        self.step(Address { dst: dst.into(), code: Target::UNLINKED });
        self.link_header(entry);
        self.wrote(dst, false);
    }

    pub(super) fn scoped_continuation(&mut self, dst: Slot, region: Slot) {
        self.run::<bulk::ScopedContinuation>(dst, region);
    }

    pub(super) fn open_region(&mut self, dst: Slot) {
        if self.options.recording {
            return self.run::<bulk::Open>(dst, self.scratch);
        }
        self.step(OpenRegion { dst: dst.into() });
        self.wrote(dst, false);
    }

    pub(super) fn reset_region(&mut self, region: Slot) {
        self.run::<bulk::Empty>(self.scratch, region);
    }

    pub(super) fn close_region(&mut self) {
        if self.options.recording {
            return self.run::<bulk::Close>(self.scratch, self.scratch);
        }
        if self.options.checked {
            self.run::<bulk::Poison>(self.scratch, self.scratch);
        }
        self.step(CloseRegion {});
    }
}

/// A step has room for more fields than a short object has, and does not read the rest.
fn field_or_unused(fields: &[Slot], nth: usize) -> InSlot {
    fields.get(nth).map_or(InSlot::default(), |&slot| slot.into())
}
