//! Reading a module that may be wrong in many places, one instruction at a time.
//!
//! A function states its type, so an error in its body says nothing about the code around it. After an error the rest
//! of that body is skimmed: only its environment is followed, so that the functions at its top level can still be
//! checked. Nothing here can make a [`Verified`](crate::Verified).

use seck_spec::{AnswerId, Diagnostic, Instr, Kind, Limits, Meter, Module, Nesting, Result, TypeId, Types};

use crate::Export;
use crate::checker::Checker;
use crate::entries::Entry;
use crate::skim::{self, Change};

/// A message can be costly to make, so a survey stops after this many.
const MOST_FAILURES: usize = 100;

/// A value on the stack or in the environment.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub ty: TypeId,
    /// The instruction that put it there.
    pub origin: u32,
}

impl From<&Entry> for Slot {
    fn from(entry: &Entry) -> Slot {
        Slot { ty: entry.ty, origin: entry.origin }
    }
}

/// What a whole survey has found.
pub struct Findings {
    /// With the types that were derived added to its table.
    pub module: Module,
    /// The first error of each function, and of the main code.
    pub errors: Vec<Diagnostic>,
    pub exports: Vec<Export>,
    /// Whether the main code was checked to its end. If not, there may be more exports.
    pub is_complete: bool,
}

/// The verifier's pass, for a tool that wants to see the state between instructions and to go on after an error.
///
/// Call [`Survey::advance`], look at the state, answer with [`Survey::check`] or one of its alternatives, and repeat.
pub struct Survey {
    pub(crate) checker: Checker,
    /// For each open body that is being skimmed, how many blocks are open at its top level.
    skimmed: Vec<usize>,
    errors: Vec<Diagnostic>,
    failures: usize,
    has_stopped: bool,
}

impl Survey {
    /// Fails if the declarations are wrong, or the blocks do not nest.
    pub fn new(module: Module, limits: &Limits) -> Result<Survey> {
        Checker::new(module, limits).map(Survey::resume)
    }

    pub(crate) fn resume(checker: Checker) -> Survey {
        Survey { checker, skimmed: Vec::new(), errors: Vec::new(), failures: 0, has_stopped: false }
    }

    /// Moves to the next instruction that can be checked, and gives its number.
    pub fn advance(&mut self) -> Option<u32> {
        while !self.has_stopped {
            let instr = *self.checker.module.code.get(self.checker.pc as usize)?;
            if !self.is_skimming() {
                match instr {
                    Instr::Fetch(index) | Instr::Assign(index) if self.is_unknown(index) => self.abandon(),
                    _ => return Some(self.checker.pc),
                }
            } else if matches!(instr.nesting(), Nesting::Separates | Nesting::Closes) {
                // A body that diverges is exempt from every premise about how it ends.
                self.checker.diverged = Some(self.checker.pc);
                self.skimmed.pop();
                return Some(self.checker.pc);
            } else if matches!(instr, Instr::Fn(_) | Instr::Rfn(_) | Instr::Rec) {
                self.checker.diverged = None;
                return Some(self.checker.pc);
            } else {
                self.skim(instr);
            }
        }
        None
    }

    /// Checks the current instruction, and says whether it passed.
    pub fn check(&mut self) -> bool {
        self.check_instead(&[self.checker.instr(self.checker.pc)])
    }

    /// Checks `instrs` as if they stood in place of the current instruction. They must not open or close a block.
    pub fn check_instead(&mut self, instrs: &[Instr]) -> bool {
        let pc = self.checker.pc;
        let original = self.checker.instr(pc);
        let outcome = instrs.iter().try_for_each(|&instr| {
            self.checker.module.code[pc as usize] = instr;
            self.checker.step()
        });
        self.checker.module.code[pc as usize] = original;
        match outcome {
            Ok(()) => self.checker.pc += 1,
            Err(error) => {
                self.recover(error);
                return false;
            }
        }
        true
    }

    /// Shows `watch` the checker as it was just after the instruction that has passed.
    pub(crate) fn looking_back<T>(&mut self, watch: impl FnOnce(&Checker) -> T) -> T {
        self.checker.pc -= 1;
        let seen = watch(&self.checker);
        self.checker.pc += 1;
        seen
    }

    /// Checks that the innermost body could end here, giving `answer`.
    pub fn check_result(&mut self, answer: AnswerId) -> Result<()> {
        let body = self.checker.context.body.unwrap_or(self.checker.pc);
        self.checker.returns(body, answer)
    }

    /// Goes on after the checker has refused the current instruction.
    pub(crate) fn recover(&mut self, error: Diagnostic) {
        let pc = self.checker.pc;
        if self.is_skimming() {
            // The header of a function is wrong, in a body that already has its error.
            self.count(error, false);
            self.checker.forget_entries_from(pc);
            return self.skim(self.checker.instr(pc));
        }
        let has_closed = self.checker.instr(pc) == Instr::End
            && self.checker.blocks.last().is_none_or(|block| block.opener != self.checker.structure.opener(pc));
        self.checker.pc += u32::from(has_closed);
        self.count(error.at(pc), true);
        self.abandon();
    }

    /// Records an error of the tool's own at the current instruction, and abandons its body.
    pub fn refuse(&mut self, error: Diagnostic) {
        self.count(error.at(self.checker.pc), true);
        self.abandon();
    }

    fn count(&mut self, mut error: Diagnostic, is_first_of_body: bool) {
        self.failures += 1;
        let is_limit = error.code.kind() == Kind::Limit;
        self.has_stopped = is_limit || self.failures == MOST_FAILURES;
        if self.failures == MOST_FAILURES {
            error = error.note("there are so many errors that the code after this one is not checked");
        }
        if is_first_of_body || self.has_stopped {
            self.errors.push(error);
        }
    }

    /// Leaves the rest of the innermost function, or of the main code, unchecked.
    pub fn abandon(&mut self) {
        if self.is_skimming() {
            return;
        }
        let outermost = self.checker.unwind_to_function();
        self.skimmed.push(self.checker.blocks.len());
        match outermost {
            Some(opener) => self.checker.pc = opener,
            None => self.checker.forget_entries_from(self.checker.pc),
        }
    }

    fn is_skimming(&self) -> bool {
        self.skimmed.last() == Some(&self.checker.blocks.len())
    }

    fn is_unknown(&self, index: u32) -> bool {
        self.checker.env.items().iter().nth_back(index as usize).is_some_and(Entry::is_unknown)
    }

    /// Passes one instruction, or the whole block that it opens.
    fn skim(&mut self, instr: Instr) {
        let pc = self.checker.pc;
        if let Instr::Export(name) = instr {
            self.checker.export_if_known(name);
        }
        let checker = &mut self.checker;
        let Change { removed, added, next } = skim::change(&checker.module.code, &checker.structure, pc);
        checker.env.truncate(checker.env.len().saturating_sub(removed));
        (0..added).for_each(|_| checker.env.push(Entry::unknown(pc)));
        checker.pc = next;
    }

    /// Checks what is left.
    pub fn finish(mut self) -> Findings {
        while self.advance().is_some() {
            self.check();
        }
        let is_complete = !self.has_stopped && self.skimmed.is_empty();
        if is_complete && self.errors.is_empty() {
            self.errors.extend(self.checker.check_boundary().err());
        }
        let Checker { module, exports, .. } = self.checker;
        let errors = self.errors.into_iter().map(|error| error.located(&module.debug)).collect();
        Findings { module, errors, exports, is_complete }
    }
}

/// The state before the current instruction.
impl Survey {
    pub fn module(&self) -> &Module {
        &self.checker.module
    }

    /// For adding to the table.
    pub fn types(&mut self) -> (&mut Types, &mut Meter) {
        (&mut self.checker.module.types, &mut self.checker.meter)
    }

    /// False after an instruction that diverges.
    pub fn is_reachable(&self) -> bool {
        self.checker.diverged.is_none()
    }

    /// The opener of the innermost body, unless that is the main code.
    pub fn body(&self) -> Option<u32> {
        self.checker.context.body
    }

    /// How many blocks are open.
    pub fn depth(&self) -> usize {
        self.checker.blocks.len()
    }

    /// The values that the instruction can see, deepest first.
    pub fn stack(&self) -> impl DoubleEndedIterator<Item = Slot> + ExactSizeIterator {
        self.checker.stack.items()[self.checker.context.stack_floor..].iter().map(Slot::from)
    }

    /// The entries of the environment, entry 0 last.
    pub fn environment(&self) -> impl DoubleEndedIterator<Item = Slot> + ExactSizeIterator {
        self.checker.env.items().iter().map(Slot::from)
    }

    /// What `fetch` would find. It takes constant time.
    pub fn entry(&self, index: u32) -> Option<Slot> {
        self.checker.env.items().iter().nth_back(index as usize).map(Slot::from)
    }

    pub fn answer(&self) -> Option<AnswerId> {
        self.checker.answer.map(|current| current.answer)
    }

    pub fn fits(&mut self, sub: TypeId, sup: TypeId) -> Result<bool> {
        self.checker.fits(sub, sup)
    }

    /// With the names that variables have here.
    pub fn show_type(&self, ty: TypeId) -> String {
        self.checker.show_type(ty)
    }

    pub fn show_stack(&self) -> String {
        self.checker.show_stack()
    }
}
