//! Stack code to register code, in one pass. Positions on the stack and in the environment become slots.

mod blocks;
mod bodies;
mod calls;
mod cases;
mod data;
mod frame;

use hashbrown::HashMap;
use seck_spec::{Instr, Meter, Module, Prim, Region, Result};
use seck_verifier::Verified;

use super::Optimisations;
use super::cost::costs;
use super::ir::{Deferred, Op, Operand, Place, Slot, VarId};
use super::unit::{Unit, Var, VarKind};
use crate::layout::{DataLayout, Globals, StaticClosure, float};
use crate::memory::{Word, to_word};
use frame::Frame;

/// The work that stands for the memory of a line, a variable and a body, from here to the end of translation.
const LINE_COST: usize = 50;
const VAR_COST: usize = 30;
const BODY_COST: usize = 150;

/// Values that are made before any run.
pub struct Constants {
    pub strings: HashMap<u32, Vec<Word>>,
    /// A closure for each import. Their entries are filled in once there is code.
    pub imports: Vec<StaticClosure>,
}

pub struct Lowered {
    pub unit: Unit,
    pub constants: Constants,
}

struct Lowering<'a> {
    verified: &'a Verified,
    module: &'a Module,
    meter: &'a mut Meter,
    layouts: &'a [DataLayout],
    globals: Globals,
    optimisations: Optimisations,
    charges: Vec<u32>,
    unit: Unit,
    constants: Constants,
    exports: u32,
    /// The variable for each entry of the environment, and for each level of region.
    env: Vec<VarId>,
    regions: Vec<VarId>,
    frame: Frame,
    outer_frames: Vec<Frame>,
    /// The openers of the blocks around the current instruction, in every frame.
    openers: Vec<u32>,
}

pub fn lower(
    verified: &Verified,
    layouts: &[DataLayout],
    globals: Globals,
    optimisations: Optimisations,
    meter: &mut Meter,
) -> Result<Lowered> {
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
        constants: Constants { strings: HashMap::new(), imports: StaticClosure::unlinked(module.imports.len()) },
        exports: 0,
        env: Vec::new(),
        regions: Vec::new(),
        frame: Frame::default(),
        outer_frames: Vec::new(),
        openers: Vec::new(),
    };
    lowering.enter_main(main_cost);
    for (pc, &instr) in (0..).zip(&module.code) {
        lowering.frame.pc = pc;
        lowering.instruction(instr).and_then(|()| lowering.charge_growth()).map_err(|error| error.at(pc))?;
    }
    lowering.frame.emit(Op::Return(Operand::Const(0)));
    lowering.finish_body()?;
    Ok(Lowered { unit: lowering.unit, constants: lowering.constants })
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
        let frame = &mut self.frame;
        match instr {
            Deframe if frame.diverged => {}
            Cast(_) | Borrow(_) | Answer(_) | Seal(_) => {}
            Int(value) => frame.push_operand(Operand::Const(value as Word)),
            Bool(value) => frame.push_operand(Operand::Const(value.into())),
            Float(bits) => frame.push_operand(Operand::Const(float(bits.0))),
            Unit => frame.push(|dst| Op::Unit { dst }),
            Host(import) => frame.push_operand(Operand::Const(to_word(&self.constants.imports[import as usize]))),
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
                self.frame.pop_into(self.unit.vars[var].slot, true);
            }
            Export(_) => {
                let src = frame.pop_slot();
                frame.emit(Op::SetGlobal { global: self.globals.exports + self.exports, src });
                self.exports += 1;
            }
            App(count) => self.app(count as usize)?,
            Tapp(args) => self.tapp(args)?,
            Fail(_) | Raise(_) | Trap(_) | Resume => self.diverge(instr),
            Cond | While | Case | Attempt | Try | LetRegion | Fn(_) | Rfn(_) | Rec | Reset0(_) | Shift0(_)
            | Shift0Scoped(_) => {
                self.openers.push(self.frame.pc);
                self.open(instr)?;
            }
            Else | Do | Arm(_) | Default | Catch(_) | CatchAll | Func(_) | End => self.marker(instr)?,
            ResetRegion(region) => {
                if let Place::Var(var) = self.place(region) {
                    self.defer(None, Deferred::ResetRegion(var));
                }
            }
            _ => self.data(instr)?,
        }
        Ok(())
    }

    fn open(&mut self, opener: Instr) -> Result<()> {
        match opener {
            Instr::LetRegion => self.open_region(),
            Instr::Rec => self.open_group(),
            _ if opener.starts_body() => self.open_body(opener)?,
            _ => self.open_block(opener)?,
        }
        Ok(())
    }

    fn marker(&mut self, marker: Instr) -> Result<()> {
        let opener = self.module.code[self.openers[self.openers.len() - 1] as usize];
        match opener {
            Instr::LetRegion => self.close_region(),
            Instr::Rec => self.next_member(marker)?,
            _ if opener.starts_body() => self.close_body(opener)?,
            _ => self.next_arm(opener, marker)?,
        }
        self.openers.pop_if(|_| marker == Instr::End);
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

    fn new_var(&mut self, slot: Slot, kind: VarKind) -> VarId {
        self.unit.vars.push(Var {
            group: self.frame.group,
            slot,
            kind,
            stable: true,
            fetched: false,
            definition: None,
        });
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
        let line = self.frame.pop_into(self.unit.vars[var].slot, false);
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
        let Some(var) = self.env.pop() else { return };
        let (var, frame) = (&mut self.unit.vars[var], &mut self.frame);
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
            (true, VarKind::Value) => return self.frame.push_operand(Operand::Slot(var.slot)),
            (true, _) => self.frame.note_read(var.slot),
            (false, _) => {}
        }
        self.frame.push(|dst| Op::Variable { dst, var: id });
    }

    fn place(&self, region: Region) -> Place {
        match region {
            Region::Var(seck_spec::Var::Free(level)) => Place::Var(self.regions[level as usize]),
            lasting => Place::Global(Globals::region(lasting).unwrap_or(0)),
        }
    }

    /// `free` is the first stack slot that the operation does not read; by default the top.
    fn defer(&mut self, free: Option<Slot>, what: Deferred) {
        self.frame.emit(Op::Deferred { dst: None, free: free.unwrap_or(self.frame.top()), what: Box::new(what) });
    }

    fn push_deferred(&mut self, free: Slot, what: Deferred) {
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
        if let Some(var) = self.regions.pop().filter(|_| !self.frame.diverged) {
            self.defer(None, Deferred::CloseRegion(var));
        }
    }
}
