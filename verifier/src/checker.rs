//! The state that the rules share, and the one pass that applies them.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use seck_spec::{AnswerId, ArgsId, Code, Counts, Diagnostic, Effect, EffectsId, Instr, Limits, Meter, Module, Nesting};
use seck_spec::{Region, Result, Structure, Subtyping, TypeId};

use crate::entries::{Entries, Entry, Mark, Outcome};
use crate::mentions::Mentions;
use crate::{Export, Verified, boundary, declarations};

/// The current answer `A`, and the instruction that set it.
#[derive(Clone, Copy)]
pub struct Current {
    pub answer: AnswerId,
    pub set_at: u32,
}

/// What holds throughout an arm. Blocks are named by their depth, which counts from 1.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The opener of the innermost body; none in the main code.
    pub body: Option<u32>,
    pub body_depth: usize,
    /// The effects that the body states. The main code and `reset0` state none.
    pub declared: Option<EffectsId>,
    /// The place of the innermost function.
    pub closure: Option<Region>,
    /// Regions from this level up are the body's own, and are masked.
    pub own_regions: u32,
    /// Entries from this position up can be assigned.
    pub own_entries: usize,
    /// Where the parameters of the innermost function begin. No rule uses it; it is for what people are shown.
    pub locals: usize,
    pub stack_floor: usize,
    pub env_floor: usize,
    /// The innermost `letregion` or `try` body in the body: its opener.
    pub barrier: Option<u32>,
    /// The innermost `try` body, and the innermost that catches everything; 0 for none.
    pub try_depth: usize,
    pub catch_all_depth: usize,
    /// How many of the open `attempt` bodies are out of reach of `fail`.
    pub hidden_attempts: usize,
    /// The innermost `letregion` that has borrowed, and its last `borrow`.
    pub borrower: Option<(usize, u32)>,
    pub scope: Counts,
    /// Whether the end of this arm is in tail position.
    pub ends_body: bool,
}

/// How the arms of a block that have been read so far end.
pub struct Joined {
    pub stack: Outcome,
    pub env: Outcome,
    pub answers: Vec<Current>,
    /// The marker that closes the first of them.
    pub first: u32,
}

pub struct Block {
    pub opener: u32,
    /// The marker that began the current arm.
    pub arm: u32,
    pub outer: Context,
    pub answer: Option<Current>,
    pub stack: Mark,
    pub env: Mark,
    /// While every arm only pushes one value, of one type, and there is no answer: that value, and the marker that
    /// closes the first arm. Most blocks need nothing more.
    pub value: Option<(Entry, u32)>,
    pub joined: Option<Box<Joined>>,
    /// The operand of a `case`.
    pub subject: TypeId,
    /// Whether its `end` is in tail position.
    pub is_tail: bool,
}

/// Variables that an open block has brought into scope.
#[derive(Clone, Copy)]
pub struct Binding {
    pub pc: u32,
    pub outer: Counts,
    pub binders: Counts,
}

pub struct Checker {
    pub module: Module,
    pub limits: Limits,
    pub meter: Meter,
    pub structure: Structure,
    pub pc: u32,

    pub stack: Entries,
    pub env: Entries,
    pub answer: Option<Current>,
    pub context: Context,
    /// The instruction after which nothing in this arm can run.
    pub diverged: Option<u32>,
    pub blocks: Vec<Block>,
    pub bindings: Vec<Binding>,
    /// The depths of the open `attempt` bodies.
    pub attempts: Vec<usize>,
    /// For each exception, the depths of the open `try` bodies that catch it.
    pub catchers: Vec<Vec<usize>>,
    /// The level of each sealed region in scope, and its `seal`.
    pub sealed: Vec<(u32, u32)>,

    pub subtyping: Subtyping,
    pub mentions: Mentions,
    pub instances: HashMap<(TypeId, ArgsId), TypeId>,
    pub fields: HashMap<(TypeId, u32), Rc<[TypeId]>>,
    pub views: HashMap<(TypeId, TypeId, Region), Rc<[Region]>>,

    pub tail_calls: Vec<bool>,
    pub operands: Vec<(u32, TypeId)>,
    /// For a function that removes entries from under its parameters, how many.
    pub removed: HashMap<u32, usize>,
    pub main_effects: HashSet<Effect>,
    pub exports: Vec<Export>,
    pub export_names: HashSet<String>,
    /// The effects of the current instruction, when someone is watching.
    pub performed: Option<Vec<Effect>>,
}

impl Checker {
    pub fn new(module: Module, limits: &Limits) -> Result<Checker> {
        let structure = Structure::of(&module.code, limits).map_err(|error| error.located(&module.debug))?;
        declarations::check(&module, limits)?;
        Ok(Checker {
            limits: *limits,
            meter: Meter::new(limits, module.items()),
            pc: 0,
            stack: Entries::default(),
            env: Entries::default(),
            answer: None,
            context: Context::default(),
            diverged: None,
            blocks: Vec::new(),
            bindings: Vec::new(),
            attempts: Vec::new(),
            catchers: vec![Vec::new(); module.exceptions.len()],
            sealed: Vec::new(),
            subtyping: Subtyping::default(),
            mentions: Mentions::default(),
            instances: HashMap::new(),
            fields: HashMap::new(),
            views: HashMap::new(),
            tail_calls: vec![false; module.code.len()],
            operands: Vec::new(),
            removed: HashMap::new(),
            main_effects: HashSet::new(),
            exports: Vec::new(),
            export_names: HashSet::new(),
            performed: None,
            structure,
            module,
        })
    }

    /// Checks the whole module, and shows `watch` the state after each instruction.
    pub fn run(&mut self, mut watch: impl FnMut(&mut Checker)) -> Result<()> {
        for pc in 0..self.module.code.len() as u32 {
            self.pc = pc;
            self.step().map_err(|error| error.at(pc))?;
            watch(self);
        }
        self.pc = self.module.code.len() as u32;
        self.check_boundary()
    }

    /// What is left to check after the last instruction.
    pub fn check_boundary(&mut self) -> Result<()> {
        if self.diverged.is_some() {
            self.stack.truncate(0);
        }
        boundary::check_private(&self.module, &self.limits, &self.exports, self.stack.items())
    }

    pub fn into_verified(mut self) -> Verified {
        let effects = self.module.types.intern_effects(self.main_effects.into_iter().collect());
        Verified {
            stack: self.stack.items().iter().map(|entry| entry.ty).collect(),
            module: self.module,
            limits: self.limits,
            structure: self.structure,
            tail_calls: self.tail_calls,
            operands: self.operands,
            removed: self.removed,
            effects,
            exports: self.exports,
        }
    }

    #[inline]
    pub fn instr(&self, pc: u32) -> Instr {
        self.module.code[pc as usize]
    }

    #[inline(always)]
    pub fn step(&mut self) -> Result<()> {
        let instr = self.instr(self.pc);
        if let Some(cause) = self.diverged {
            match instr.nesting() {
                Nesting::Separates | Nesting::Closes => {}
                _ if matches!(instr, Instr::Deframe) => return Ok(()),
                _ => return Err(unreachable_code(cause)),
            }
        }
        match instr {
            Instr::Prim(prim) => self.primitive(prim)?,
            Instr::Int(_) => self.push(TypeId::INT),
            Instr::Bool(_) => self.push(TypeId::BOOL),
            Instr::Unit => self.push(TypeId::UNIT),
            Instr::Float(_) => self.push(TypeId::FLOAT),
            Instr::Frame => self.frame()?,
            Instr::Deframe => self.deframe()?,
            Instr::Fetch(index) => self.fetch(index)?,
            Instr::Assign(index) => self.assign(index)?,
            Instr::App(arguments) => self.app(arguments)?,
            _ => self.step_rare(instr)?,
        }
        Ok(())
    }

    fn step_rare(&mut self, instr: Instr) -> Result<()> {
        use Instr::*;
        match instr {
            Dup | Drop | Swap | Over | Rot => self.shuffle(instr),
            Cast(ty) => self.cast(ty),
            Cond => self.cond(),
            While => self.open_loop(),
            Case => self.case(),
            Attempt => self.attempt(),
            Fail(depth) => self.fail(depth),
            Try => self.open_try(),
            Raise(exception) => self.raise(exception),
            Trap(message) => self.trap(message),
            Fn(signature) | Rfn(signature) => self.open_function(signature),
            Rec => self.open_group(),
            Tapp(args) => self.tapp(args),
            Host(import) => self.host(import),
            Export(name) => self.export(name),
            Ref(_) | Get | Set => self.cell(instr),
            Same => self.same(),
            Identical => self.identical(),
            Tuple(count, place) => self.tuple(count, place),
            Make(ty, variant) => self.make(ty, variant),
            Field(_) | SetField(_) | Unpack => self.field(instr),
            ArrayNew(_) | ArrayOf(..) | ArrayLen | ArrayGet | ArraySet | ArrayFill | ArrayCopy => self.array(instr),
            LetRegion => self.open_region(),
            ResetRegion(region) => self.resetregion(region),
            Seal(region) => self.seal(region),
            Borrow(view) => self.borrow(view),
            Reset0(answer) => self.open_reset(answer),
            Shift0(shift) | Shift0Scoped(shift) => self.open_shift(shift),
            Resume => self.resume(),
            Answer(answer) => self.set_answer(answer),
            Else | Do | Arm(_) | Default | Catch(_) | CatchAll | Func(_) | End => self.marker(instr),
            _ => self.text(instr),
        }
    }

    /// Ends the current arm of the innermost block, and begins its next arm or closes it.
    fn marker(&mut self, marker: Instr) -> Result<()> {
        let Some(mut block) = self.blocks.pop() else {
            return Err(Diagnostic::new(Code::BadNesting, "a marker is in no block"));
        };
        if let Err(error) = self.end_arm(&mut block) {
            // A survey goes on from here.
            self.blocks.push(block);
            return Err(error);
        }
        self.diverged = None;
        self.context = block.outer;
        self.answer = block.answer;
        self.bindings.pop_if(|binding| binding.pc == block.arm);
        if matches!(marker, Instr::End) {
            return self.close(block);
        }
        block.arm = self.pc;
        let subject = block.subject;
        self.context.ends_body = block.is_tail;
        self.blocks.push(block);
        match marker {
            Instr::Arm(constructor) => self.push_fields(subject, constructor.variant),
            Instr::Catch(exception) => self.push_payload(exception),
            Instr::Func(signature) => self.enter_function(signature),
            _ => Ok(()),
        }
    }

    #[inline]
    fn end_arm(&mut self, block: &mut Block) -> Result<()> {
        match self.instr(block.opener) {
            Instr::While => self.end_loop_arm(block),
            Instr::Fn(_) | Instr::Rfn(_) => self.end_function(block),
            Instr::Rec | Instr::Case if block.arm == block.opener => Ok(()),
            Instr::Rec => self.end_function(block),
            Instr::Reset0(_) => self.end_reset(block),
            Instr::Shift0(shift) | Instr::Shift0Scoped(shift) => self.end_shift(block, shift),
            _ => self.end_branch(block),
        }
    }

    fn close(&mut self, block: Block) -> Result<()> {
        self.stack.release(block.stack);
        self.env.release(block.env);
        match self.instr(block.opener) {
            Instr::While | Instr::Rec => Ok(()),
            opener if opener.starts_body() => {
                self.stack.push(Entry::new(block.subject, block.opener));
                Ok(())
            }
            _ => self.join(block),
        }
    }

    /// Opens a block at the current instruction. A block with a body leaves a value of type `subject`.
    pub fn open(&mut self, subject: TypeId) {
        let (stack, env) = (self.stack.mark(), self.env.mark());
        let (opener, outer, answer) = (self.pc, self.context, self.answer);
        let is_branch = matches!(self.instr(opener), Instr::Cond | Instr::Case | Instr::Attempt | Instr::Try);
        let is_tail = is_branch && self.is_last(self.structure.end(&self.module.code, opener));
        self.context.ends_body = is_tail && !matches!(self.instr(opener), Instr::Try);
        self.blocks.push(Block {
            opener,
            arm: opener,
            outer,
            answer,
            stack,
            env,
            value: None,
            joined: None,
            subject,
            is_tail,
        });
    }

    /// Whether the instruction at `pc`, which is in the current arm, is in tail position.
    #[inline]
    pub fn is_last(&self, pc: u32) -> bool {
        let mut rest = self.module.code[pc as usize + 1..].iter();
        let is_marker = |instr: &Instr| matches!(instr.nesting(), Nesting::Separates | Nesting::Closes);
        self.context.ends_body
            && rest
                .find(|instr| !matches!(instr, Instr::Deframe | Instr::Cast(_) | Instr::Answer(_)))
                .is_some_and(is_marker)
    }

    /// Goes back to the state at the start of `block`, and gives the stack and environment that were there.
    pub fn rewind(&mut self, block: &Block) -> Result<(Outcome, Outcome)> {
        self.meter.charge(2 * (self.stack.touched(block.stack) + self.env.touched(block.env)))?;
        Ok((self.stack.rewind(block.stack), self.env.rewind(block.env)))
    }

    /// Brings variables into scope until the current arm ends.
    pub fn bind(&mut self, binders: Counts) {
        if binders != Counts::NONE {
            self.bindings.push(Binding { pc: self.pc, outer: self.context.scope, binders });
            self.context.scope = self.context.scope.plus(binders);
        }
    }

    /// Starts a body, on an empty stack, with the effects and control of `stated`.
    pub fn enter_body(&mut self, stated: Option<AnswerId>) {
        let stated = stated.map(|answer| self.module.types[answer]);
        let control = stated.and_then(|answer| answer.control);
        self.answer = control.map(|control| Current { answer: control.result, set_at: self.pc });
        self.context = Context {
            body: Some(self.pc),
            body_depth: self.blocks.len(),
            declared: stated.map(|answer| answer.effects),
            own_regions: self.context.scope.regions,
            own_entries: self.env.len(),
            stack_floor: self.stack.len(),
            env_floor: self.env.len(),
            barrier: None,
            ends_body: true,
            hidden_attempts: self.attempts.len(),
            ..self.context
        };
    }
}

#[cold]
fn unreachable_code(cause: u32) -> Diagnostic {
    Diagnostic::new(Code::Unreachable, "this instruction can never run")
        .related(cause, "control never gets past this")
        .help("remove it; only `deframe` may follow code that always raises, fails, traps or resumes")
}
