//! What each register is for, and how control passes between native code and the handlers.
//!
//! Native code is entered as a handler is, by the C convention, and leaves by jumping to a handler. In between it has
//! pushed the registers that it must preserve, and nothing else. So no native frame exists while Rust code runs.

use super::instructions::{Address, Alu, Arg, Cond, Instruction, Mark, Reg};
use crate::exec::Cell;
use crate::exec::native::{Handlers, offsets};
use crate::frame::{FrameLayout, Slot};
use crate::memory::{WORD, Word};
use crate::native::assembler::Assembler;
use crate::native::{Class, Location};

pub const RAX: Reg = Reg(0);
pub const RCX: Reg = Reg(1);
pub const RDX: Reg = Reg(2);
pub const RSP: Reg = Reg(4);

/// The arguments of a handler. The frame, the fuel and the state stay where they are in native code.
const CELL: Reg = Reg(7);
pub const FRAME: Reg = Reg(6);
pub const ACC: Reg = RDX;
pub const FUEL: Reg = RCX;
pub const STATE: Reg = Reg(8);
pub const FACC: Reg = Reg::xmm(0);

/// Any transfer may overwrite this. It holds nothing from one line to the next, and nor do the two accumulators.
pub const SCRATCH: Reg = RAX;

const PRESERVED: [Reg; 6] = [Reg(3), Reg(5), Reg(12), Reg(13), Reg(14), Reg(15)];

/// The slots of a new frame that are passed in registers, from the first argument on.
pub const ARGUMENTS: [Reg; 8] = [Reg(7), Reg(9), Reg(10), Reg(11), Reg(3), Reg(5), Reg(12), Reg(13)];
const _: () = assert!(FrameLayout::FIRST_ARGUMENT.plus(ARGUMENTS.len()).index() <= FrameLayout::LEAST_MARGIN);
pub const RESULT: Reg = ARGUMENTS[0];
/// It is not an argument, so it is free once a call has spilled.
pub const SPARE: Reg = Reg(15);

pub const BODY_ALIGNMENT: usize = 32;
pub const LOOP_ALIGNMENT: usize = 16;

/// In the order in which they are handed out, so those of the arguments are last.
pub fn allocatable(class: Class) -> &'static [Reg] {
    const INTEGERS: [Reg; 10] = [Reg(15), Reg(14), Reg(13), Reg(12), Reg(5), Reg(3), Reg(11), Reg(10), Reg(9), Reg(7)];
    const FLOATS: [Reg; 15] = {
        let mut registers = [FACC; 15];
        let mut nth = 0;
        while nth < registers.len() {
            registers[nth] = Reg::xmm(nth as u8 + 1);
            nth += 1;
        }
        registers
    };
    match class {
        Class::Integer => &INTEGERS,
        Class::Float => &FLOATS,
    }
}

pub fn at(base: Reg, offset: usize) -> Address {
    Address::At(base, i32::try_from(offset).expect("every offset is bounded before it comes here"))
}

pub fn in_frame(slot: Slot) -> Address {
    at(FRAME, slot.index() * WORD)
}

/// The code that all bodies share.
#[derive(Clone, Copy)]
pub struct Stubs {
    /// The distance from each cell to its twin.
    twins: usize,
    /// Leaves for the cell whose offset is in `CELL`.
    leave: Mark,
    /// Goes back to the driver from an entry.
    unwind: Mark,
    /// Enters a body that is interpreted. Its header is in `rax`, and its closure in the accumulator.
    pub call_interpreted: Mark,
    /// Returns to a caller that is interpreted.
    pub return_interpreted: Mark,
    /// Returns from the body of a `reset0`, and so from its delimiter.
    pub return_from_prompt: Mark,
}

impl Stubs {
    pub fn new(asm: &mut Assembler, cells: Word, twins: usize) -> Stubs {
        let [leave, unwind, call_interpreted, return_interpreted, return_from_prompt] =
            std::array::from_fn(|_| asm.new_mark());
        let stubs = Stubs { twins, leave, unwind, call_interpreted, return_interpreted, return_from_prompt };
        let handlers = Handlers::get();

        asm.place(leave);
        let cells = asm.arg(Location::Const(cells), Class::Integer);
        asm.emit(Instruction::Alu(Alu::Add, CELL.into(), cells));
        asm.jump_to_handler(stubs.twin(CELL, offsets::HANDLER));

        asm.place(unwind);
        let handler = Address::Constant(asm.pooled(handlers.unwind));
        asm.jump_to_handler(handler);

        asm.place(call_interpreted);
        for (nth, register) in ARGUMENTS.into_iter().enumerate() {
            asm.transfer(Location::Slot(FrameLayout::FIRST_ARGUMENT.plus(nth)), Location::Reg(register));
        }
        asm.emit(Instruction::Lea(CELL, at(RAX, size_of::<Cell>())));
        asm.jump_to_handler(at(CELL, offsets::HANDLER));

        asm.place(return_interpreted);
        asm.transfer(Location::Reg(ACC), Location::Reg(RESULT));
        let handler = Address::Constant(asm.pooled(handlers.finish));
        asm.jump_to_handler(handler);

        asm.place(return_from_prompt);
        asm.emit(Instruction::Alu(Alu::Sub, FRAME.into(), Arg::Number(WORD as i32)));
        asm.jump_to_caller(&[], &stubs);
        stubs
    }

    /// A field of the twin of the cell that `cell` points to.
    pub fn twin(&self, cell: Reg, field: usize) -> Address {
        at(cell, self.twins + field)
    }
}

impl Assembler {
    /// A constant that does not fit in the instruction comes from the pool.
    pub(super) fn arg(&mut self, location: Location, class: Class) -> Arg {
        match location {
            Location::Reg(register) => register.into(),
            Location::Slot(slot) => in_frame(slot).into(),
            Location::Const(word) => match i32::try_from(word as i64) {
                Ok(number) if class == Class::Integer => number.into(),
                _ => Address::Constant(self.pooled(word)).into(),
            },
        }
    }

    /// Copies a word. It keeps the flags.
    pub fn transfer(&mut self, to: Location, from: Location) {
        match to {
            _ if to == from => {}
            Location::Reg(register) => {
                let from = self.arg(from, register.class());
                self.emit(Instruction::Move(register.into(), from));
            }
            Location::Slot(slot) => self.store(in_frame(slot), from),
            Location::Const(_) => unreachable!("nothing is copied to a constant"),
        }
    }

    pub(super) fn store(&mut self, to: Address, from: Location) {
        let mut from = self.arg(from, Class::Integer);
        if let Arg::Memory(_) = from {
            self.emit(Instruction::Move(SCRATCH.into(), from));
            from = SCRATCH.into();
        }
        self.emit(Instruction::Move(to.into(), from));
    }

    pub fn jump(&mut self, to: Mark) {
        self.emit(Instruction::Jump(to));
    }

    pub fn jump_if(&mut self, cond: Cond, to: Mark) {
        self.emit(Instruction::JumpIf(cond, to));
    }

    /// Takes `fuel`, and gives the condition that there was not so much.
    pub fn charge(&mut self, fuel: u32) -> Cond {
        let fuel = self.arg(Location::Const(fuel.into()), Class::Integer);
        self.emit(Instruction::Alu(Alu::Sub, FUEL.into(), fuel));
        Cond::Less
    }

    pub fn refund(&mut self, fuel: u32) {
        if fuel > 0 {
            let fuel = self.arg(Location::Const(fuel.into()), Class::Integer);
            self.emit(Instruction::Alu(Alu::Add, FUEL.into(), fuel));
        }
    }

    /// Jumps to `exit` if the host has interrupted, or the handlers have used up their native stack.
    pub fn check_interruption(&mut self, exit: Mark) {
        let limit = Address::At(STATE, offsets::NATIVE_LIMIT);
        self.emit(Instruction::Alu(Alu::Cmp, RSP.into(), limit.into()));
        self.jump_if(Cond::Below, exit);
    }

    /// The start of a cell's handler. It checks the native stack, which handlers that call each other make grow.
    pub fn enter(&mut self, stubs: &Stubs) {
        PRESERVED.into_iter().for_each(|register| self.emit(Instruction::Push(register)));
        self.check_interruption(stubs.unwind);
    }

    /// Has the cell at this address run by its own handler.
    pub fn leave(&mut self, cell: Word, stubs: &Stubs) {
        self.transfer(Location::Reg(CELL), Location::Const(cell));
        self.jump_to_handler(stubs.twin(CELL, offsets::HANDLER));
    }

    /// As [`Assembler::leave`] for the cell with this index, in fewer bytes and one more jump.
    pub fn leave_rarely(&mut self, cell: usize, stubs: &Stubs) {
        self.transfer(Location::Reg(CELL), Location::Const((cell * size_of::<Cell>()) as Word));
        self.jump(stubs.leave);
    }

    /// The code of a body that is not compiled, for those that call it.
    pub fn interpreted_body(&mut self, header: Word, stubs: &Stubs) {
        self.transfer(Location::Reg(RAX), Location::Const(header));
        self.jump(stubs.call_interpreted);
    }

    fn jump_to_handler(&mut self, handler: Address) {
        PRESERVED.into_iter().rev().for_each(|register| self.emit(Instruction::Pop(register)));
        self.emit(Instruction::JumpThrough(handler.into()));
    }

    /// Returns, with the result in its register. It first tries the `likely` callers, each the address of a cell with its
    /// return point, because a processor predicts a few comparisons better than one jump to many places.
    pub(super) fn jump_to_caller(&mut self, likely: &[(Word, Mark)], stubs: &Stubs) {
        self.emit(Instruction::Move(RAX.into(), in_frame(FrameLayout::CALLER).into()));
        for &(cell, return_point) in likely {
            let cell = Address::Constant(self.pooled(cell));
            self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), cell.into()));
            self.jump_if(Cond::Equal, return_point);
        }
        self.emit(Instruction::JumpThrough(stubs.twin(RAX, offsets::TWIN_CODE).into()));
    }
}
