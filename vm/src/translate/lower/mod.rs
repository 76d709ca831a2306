//! The pass `lower`: stack code to abstract code. Positions on the stack and in the environment become slots, and the
//! instructions that only move values mostly vanish.
//!
//! ```text
//! fetch x; quote 1; add; let y        becomes        env1 = add env0, 1
//! ```

mod blocks;
mod bodies;
mod calls;
mod cases;
mod data;
mod frame;

use seck_spec::{Instr, Meter, Module, Prim, Region, Result};
use seck_verifier::Verified;

use super::Optimisations;
use super::abstract_code::{Deferred, Local, Op, Operand, Place, VarId};
use super::cost::costs;
use super::terms::{Routine, Symbol, Width};
use super::unit::{Unit, Var, VarKind};
use crate::layout::{DataLayout, Globals, float};
use crate::memory::Word;
use frame::{BlockKind, Frame};

/// The work that stands for the memory of a line, a variable and a body, from here to the end of translation.
const LINE_COST: usize = 50;
const VAR_COST: usize = 30;
const BODY_COST: usize = 150;

struct Lowering<'a> {
    verified: &'a Verified,
    module: &'a Module,
    meter: &'a mut Meter,
    layouts: &'a [DataLayout],
    globals: Globals,
    optimisations: Optimisations,
    charges: Vec<u32>,
    unit: Unit,
    exports: u32,
    /// The variable for each entry of the environment, and for each level of region.
    env: Vec<VarId>,
    regions: Vec<VarId>,
    frame: Box<Frame>,
    #[allow(clippy::vec_box, reason = "a frame is large, and moves whenever a body begins or ends")]
    outer_frames: Vec<Box<Frame>>,
    /// That of the latest body to end, whose vectors the next one uses again.
    spare_frame: Option<Box<Frame>>,
    /// What is open around the current instruction, in every frame.
    open: Vec<Open>,
}

#[derive(Clone, Copy)]
enum Open {
    Block,
    Region,
    Group,
    Function {
        sees_itself: bool,
    },
    Reset,
    /// With the region of its continuation, unless it is scoped.
    Shift(Option<Place>),
}

pub fn lower(
    verified: &Verified,
    layouts: &[DataLayout],
    globals: Globals,
    optimisations: Optimisations,
    meter: &mut Meter,
) -> Result<Unit> {
    let module = verified.module();
    let (main_cost, charges) = costs(&module.code);
    let mut lowering = Lowering {
        verified,
        module,
        meter,
        layouts,
        globals,
        optimisations,
        charges,
        unit: Unit::default(),
        exports: 0,
        env: Vec::new(),
        regions: Vec::new(),
        frame: Box::default(),
        outer_frames: Vec::new(),
        spare_frame: None,
        open: Vec::new(),
    };
    lowering.enter_main(main_cost);
    for (pc, &instr) in (0..).zip(&module.code) {
        lowering.frame.pc = pc;
        lowering.instruction(instr).and_then(|()| lowering.charge_growth()).map_err(|error| error.at(pc))?;
    }
    if !lowering.frame.diverged {
        lowering.frame.emit(Op::Finish(lowering.frame.stack.len()));
    }
    lowering.finish_body()?;
    Ok(lowering.unit)
}

impl Lowering<'_> {
    /// Lines take far more memory than the instructions that they come from, so they draw on the limit for all work.
    fn charge_growth(&mut self) -> Result<()> {
        let unpaid = self.frame.code.len().saturating_sub(self.frame.paid_lines);
        self.frame.paid_lines += unpaid;
        self.meter.charge_total(LINE_COST * unpaid)
    }

    fn instruction(&mut self, instr: Instr) -> Result<()> {
        use Instr::*;
        let frame = &mut *self.frame;
        match instr {
            Deframe if frame.diverged => {}
            Cast(_) | Borrow(_) | Answer(_) | Seal(_) => {}
            Int(value) => frame.push_operand(Operand::Const(value as Word)),
            Bool(value) => frame.push_operand(Operand::Const(value.into())),
            Float(bits) => frame.push_operand(Operand::Const(float(bits.0))),
            Unit => frame.push(|dst| Op::Unit { dst }),
            Host(import) => frame.push_operand(Operand::Symbol(Symbol::Import(import))),
            Dup => frame.copy(0),
            Over => frame.copy(1),
            Drop => frame.discard(),
            Swap => frame.raise_to_top(1),
            Rot => frame.raise_to_top(2),
            Prim(prim) => self.primitive(prim),
            Frame => self.frame_value(),
            Deframe => self.deframe(),
            Fetch(index) => self.fetch(self.entry(index)),
            Assign(index) => {
                let var = self.entry(index);
                self.unit.vars[var].stable = false;
                self.frame.pop_into(self.unit.vars[var].slot(), true);
            }
            Export(_) => {
                let src = frame.pop_slot();
                frame.emit(Op::SetGlobal { global: self.globals.exports + self.exports, src });
                self.exports += 1;
            }
            App(count) => self.app(count as usize)?,
            Tapp(args) => self.tapp(args)?,
            Fail(depth) => self.fail(depth as usize),
            Raise(exception) => self.raise(exception),
            Trap(message) => frame.diverge(Op::Trap(message.0)),
            Resume => self.resume(),
            Cond => self.open_block(BlockKind::Cond)?,
            While => self.open_block(BlockKind::While)?,
            Case => self.open_block(BlockKind::Case)?,
            Attempt => self.open_block(BlockKind::Attempt)?,
            Try => self.open_block(BlockKind::Try)?,
            LetRegion => {
                self.open.push(Open::Region);
                self.open_region();
            }
            Fn(signature) => self.open_function(signature, false)?,
            Rfn(signature) => self.open_function(signature, true)?,
            Rec => self.open_group(),
            Reset0(_) => self.open_reset(),
            Shift0(shift) => self.open_shift(self.place_of(shift.continuation)),
            Shift0Scoped(_) => self.open_scoped_shift(),
            Else | Do | Arm(_) | Default | Catch(_) | CatchAll | Func(_) | End => self.marker(instr)?,
            ResetRegion(region) => {
                let Place::Var(var) = self.place(region) else { unreachable!("only a local region is reset") };
                self.defer(None, Deferred::ResetRegion(var));
            }
            String(text, _) => frame.push_operand(Operand::Symbol(Symbol::String(text.0))),
            Ref(region) => self.allocate(region, None, 1),
            Tuple(count, region) => self.allocate(region, None, count as usize),
            ArrayOf(length, ty) => self.allocate(self.place_of(ty), Some(length), length as usize),
            Make(ty, variant) => self.make(ty, variant),
            Get | ArrayLen | BytesLen | StringLen => self.load(0),
            Field(word) => self.load(word),
            Set => self.store(0),
            SetField(word) => self.store(word),
            Same | Identical => self.primitive(seck_spec::Prim::Eq),
            Unpack => self.unpack()?,
            ArrayGet => self.get_element(Width::Word),
            BytesGet | StringGet => self.get_element(Width::Byte),
            ArraySet => self.set_element(Width::Word),
            BytesSet => self.set_element(Width::Byte),
            StringCompare => self.compare_strings(),
            ParseFloat => self.parse_float(),
            ArrayNew(region) => self.run_in(region, Routine::New(Width::Word)),
            BytesNew(region) => self.run_in(region, Routine::New(Width::Byte)),
            ArrayFill => self.run(Routine::Fill(Width::Word)),
            BytesFill => self.run(Routine::Fill(Width::Byte)),
            ArrayCopy => self.run(Routine::Copy(Width::Word)),
            BytesCopy | BytesWrite => self.run(Routine::Copy(Width::Byte)),
            StringSlice(region) | StringOfBytes(region) => self.run_in(region, Routine::Slice),
            StringConcat(region) => self.run_in(region, Routine::Concat),
            StringOfInt(region) => self.run_in(region, Routine::Decimal),
            FormatFixed(region) => self.run_in(region, Routine::Fixed),
            FormatExp(region) => self.run_in(region, Routine::Scientific),
        }
        Ok(())
    }

    fn marker(&mut self, marker: Instr) -> Result<()> {
        match *self.open.last().expect("a marker is inside a block") {
            Open::Block => self.next_arm(marker)?,
            Open::Region => self.close_region(),
            Open::Group => self.next_member(marker)?,
            Open::Function { sees_itself } => self.close_function(sees_itself)?,
            Open::Reset => self.close_body(|body, caller| Deferred::Reset { caller, body })?,
            Open::Shift(place) => self.close_body(|body, caller| Deferred::Shift { caller, body, place })?,
        }
        self.open.pop_if(|_| marker == Instr::End);
        Ok(())
    }

    fn primitive(&mut self, prim: Prim) {
        if prim == Prim::IntOfBool {
            return;
        }
        let right = if prim.signature().0.len() == 2 { self.frame.pop() } else { Operand::Const(0) };
        let left = self.frame.pop();
        self.frame.push(|dst| Op::Compute { prim, dst, left, right });
    }

    fn entry(&self, index: u32) -> VarId {
        self.env[self.env.len() - 1 - index as usize]
    }

    fn new_var(&mut self, slot: Local, kind: VarKind) -> VarId {
        self.unit.vars.push(Var::new(self.frame.group, Some(slot), kind));
        self.unit.vars.len() - 1
    }

    /// Adds an entry to the environment. Something else writes its slot.
    fn bind(&mut self, kind: VarKind) -> VarId {
        let slot = self.frame.env_slot(self.env.len());
        let var = self.new_var(slot, kind);
        self.env.push(var);
        var
    }

    fn frame_value(&mut self) {
        let var = self.bind(VarKind::Value);
        let line = self.frame.pop_into(self.unit.vars[var].slot(), false);
        self.unit.vars[var].definition = line;
        if let Some(line) = line
            && let Op::Deferred { what, .. } = &mut self.frame.code[line].op
            && let Deferred::Closures { group, named } = &mut **what
        {
            *named = Some(var);
            self.unit.vars[var].kind = VarKind::Function(self.unit.groups[*group].bodies.start);
        }
    }

    fn deframe(&mut self) {
        let var = self.env.pop().expect("the verifier found an entry to remove");
        let var = &mut self.unit.vars[var];
        let frame = &mut self.frame;
        frame.low.env = frame.low.env.min(self.env.len());
        // Another arm, or the next round, may read the slot.
        if frame.blocks.last().is_some_and(|block| self.env.len() < block.start.env) {
            var.stable = false;
        }
        let unused = var.definition.filter(|_| var.stable && !var.fetched && frame.forwarding);
        if let Some(line) = unused.filter(|&line| frame.code[line].op.is_pure()) {
            frame.erase(line);
        }
    }

    fn fetch(&mut self, id: VarId) {
        let var = &mut self.unit.vars[id];
        var.fetched = true;
        match (var.group == self.frame.group, var.kind) {
            (true, VarKind::Value) => return self.frame.push_operand(Operand::Slot(var.slot())),
            (true, _) => var.slot.into_iter().for_each(|slot| self.frame.note_read(slot)),
            (false, _) => {}
        }
        self.frame.push(|dst| Op::Variable { dst, var: id });
    }

    fn place(&self, region: Region) -> Place {
        match region {
            Region::Var(seck_spec::Var::Free(level)) => Place::Var(self.regions[level as usize]),
            lasting => Place::Global(Globals::region(lasting).expect("code names no bound region")),
        }
    }

    /// `free` is the first stack slot that the operation does not read; by default the top.
    fn defer(&mut self, free: Option<Local>, what: Deferred) {
        self.frame.emit(Op::Deferred { dst: None, free: free.unwrap_or(self.frame.top()), what: Box::new(what) });
    }

    fn push_deferred(&mut self, free: Local, what: Deferred) {
        self.frame.push(|dst| Op::Deferred { dst: Some(dst), free, what: Box::new(what) });
    }

    /// A `letregion` is straight code: it has one way in, and `raise` frees regions by itself.
    fn open_region(&mut self) {
        let slot = self.frame.extra_slots(1);
        let var = self.new_var(slot, VarKind::Region);
        self.regions.push(var);
        self.defer(None, Deferred::OpenRegion(var));
    }

    fn close_region(&mut self) {
        self.frame.extra -= 1;
        let var = self.regions.pop().expect("a region is open");
        if !self.frame.diverged {
            self.defer(None, Deferred::CloseRegion(var));
        }
    }
}
