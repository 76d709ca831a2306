//! What native code needs of the interpreter: the twins of the cells, two handlers, and where things are in the state.

use super::{Cell, Encoded, Exit, Handler, Operands, Registers, State};
use crate::memory::Word;

/// A program with native code has a second cell for each cell, at a fixed distance. Its handler runs that one step
/// alone, even if the cell itself has become an entry.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Twin {
    /// For a header, where native code calls the body. For a calling cell, where native code returns to.
    pub code: Word,
    /// For a header, the fuel for entering the body.
    pub cost: Word,
}

impl Operands for Twin {}

impl Cell {
    pub fn twin(handler: Handler, twin: Twin) -> Cell {
        let mut cell = Encoded::data(twin).cell;
        cell.handler = handler;
        cell
    }
}

/// The addresses of the handlers that belong to no cell.
pub struct Handlers {
    /// Goes back to the driver, which will run the cell again.
    pub unwind: Word,
    /// Returns the accumulator. It ignores the cell.
    pub finish: Word,
}

impl Handlers {
    pub fn get() -> Handlers {
        Handlers { unwind: unwind as Handler as usize as Word, finish: finish as Handler as usize as Word }
    }
}

unsafe extern "C-unwind" fn unwind(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    // SAFETY: it touches no value.
    unsafe { Registers { ip, fp, acc, facc, fuel, state }.stop(Exit::Unwind) }
}

unsafe extern "C-unwind" fn finish(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    // SAFETY: `function.result`: native code comes here from a return.
    unsafe { Registers { ip, fp, acc, facc, fuel, state }.finish(acc) }
}

/// In bytes.
pub mod offsets {
    use std::mem::offset_of;

    use super::{Cell, State, Twin};
    use crate::memory::{Regions, Stack};

    pub const HANDLER: usize = offset_of!(Cell, handler);
    pub const TWIN_CODE: usize = Cell::OPERANDS + offset_of!(Twin, code);
    pub const TWIN_COST: usize = Cell::OPERANDS + offset_of!(Twin, cost);

    pub const NATIVE_LIMIT: i32 = crate::exec::interrupt::TO_LIMIT as i32;
    pub const GLOBALS: usize = offset_of!(State, globals);
    pub const HANDLER_RECORD: usize = offset_of!(State, handler);
    pub const CURRENT_REGION: usize = offset_of!(State, regions) + Regions::CURRENT;
    pub const JOURNAL: usize = offset_of!(State, regions) + Regions::JOURNAL;
    pub const STACK_LIMIT: usize = offset_of!(State, stack) + Stack::LIMIT;
    pub const STACK_BASE: usize = offset_of!(State, stack) + Stack::BASE;
}
