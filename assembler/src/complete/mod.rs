//! Fills the holes that depend on types, from what the verifier's pass knows as it reaches each.
//!
//! The result is plain code. It is verified afresh like any other, so nothing here is trusted.

mod calls;

use hashbrown::{HashMap, HashSet};
use seck_spec::text::excerpt;
use seck_spec::{AnswerId, Code, Diagnostic, Instr, Limits, Module, Nesting, Result, Type, TypeId};
use seck_verifier::{Findings, Slot, Survey};

use crate::holes::{Hole, Holes};
use crate::rewrite::Rewriter;

/// Stands where a hole could not be filled. No verifier accepts it.
const UNFILLED: Instr = Instr::Fetch(u32::MAX);

pub struct Completed {
    /// Its module has the holes filled.
    pub findings: Findings,
    /// Whether an error kept some hole from being filled.
    pub has_gaps: bool,
}

struct Completer {
    survey: Survey,
    pc: u32,
}

pub fn complete(module: Module, holes: &Holes, limits: &Limits) -> Result<Completed> {
    let flawed = flawed_bodies(&module.code, holes);
    let mut completer = Completer { survey: Survey::new(module, limits)?, pc: 0 };
    let mut fillings = HashMap::new();
    if flawed.contains(&None) {
        completer.survey.abandon();
    }
    while let Some(pc) = completer.survey.advance() {
        completer.pc = pc;
        match holes.get(&pc).map(|hole| completer.filling(hole)) {
            None if completer.survey.check() && flawed.contains(&Some(pc)) => completer.survey.abandon(),
            None => {}
            Some(Ok(instrs)) => {
                completer.survey.check_instead(&instrs);
                fillings.insert(pc, instrs);
            }
            Some(Err(error)) => completer.survey.refuse(error),
        }
    }
    let mut findings = completer.survey.finish();
    let module = &mut findings.module;
    let mut out = Rewriter::new(&module.debug.file);
    for (pc, &instr) in (0..).zip(&module.code) {
        match fillings.get(&pc) {
            Some(instrs) => out.add(&module.debug, pc, instrs.iter().copied()),
            None if holes.contains_key(&pc) => out.add(&module.debug, pc, [UNFILLED]),
            None => out.keep(&module.debug, pc, instr),
        }
    }
    out.finish(module);
    limits.check_instructions(module.code.len())?;
    Ok(Completed { findings, has_gaps: fillings.len() < holes.len() })
}

/// The header of each function that has a flaw, and `None` if the main code has.
fn flawed_bodies(code: &[Instr], holes: &Holes) -> HashSet<Option<u32>> {
    let mut flawed = HashSet::new();
    // The innermost function, for each open block.
    let mut functions: Vec<Option<u32>> = Vec::new();
    for (pc, &instr) in (0..).zip(code) {
        if matches!(instr.nesting(), Nesting::Separates | Nesting::Closes) {
            functions.pop();
        }
        let outer = functions.last().copied().flatten();
        match (instr, instr.nesting()) {
            (Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_), _) => functions.push(Some(pc)),
            (_, Nesting::Opens | Nesting::Separates) => functions.push(outer),
            _ => flawed.extend((holes.get(&pc) == Some(&Hole::Flaw)).then_some(outer)),
        }
    }
    flawed
}

impl Completer {
    fn instr(&self, pc: u32) -> Instr {
        self.survey.module().code[pc as usize]
    }

    fn filling(&mut self, hole: &Hole) -> Result<Vec<Instr>> {
        let placeholder = self.instr(self.pc);
        if !self.survey.is_reachable() {
            // The verifier says what is wrong with code that the text has here.
            let is_written = !matches!(hole, Hole::Result | Hole::EndOfRound);
            return Ok(Vec::from_iter(is_written.then_some(placeholder)));
        }
        match (hole, placeholder) {
            (Hole::Arguments, _) => Ok(Vec::new()),
            (Hole::Call(name), _) => self.call(name),
            (Hole::Make, Instr::Make(ty, variant)) => self.make(ty, variant).map(|instr| vec![instr]),
            (Hole::Field(name), Instr::Field(_)) => Ok(vec![Instr::Field(self.field(name, 1)?)]),
            (Hole::Field(name), Instr::SetField(_)) => Ok(vec![Instr::SetField(self.field(name, 2)?)]),
            (Hole::DropUnit, _) => self.expect_top("do", TypeId::UNIT).map(|()| vec![Instr::Drop]),
            (Hole::Returned, Instr::Cast(ty)) => self.expect_top("return", ty).map(|()| Vec::new()),
            (Hole::Result, _) => {
                let answer = self.stated_answer();
                self.survey.check_result(answer).map(|()| vec![placeholder])
            }
            (Hole::EndOfRound, _) => self.end_of_round().map(|()| Vec::new()),
            _ => unreachable!("exits have been lowered, and a body with a flaw is not checked"),
        }
    }

    /// What the function states that the current instruction is directly in.
    fn stated_answer(&self) -> AnswerId {
        let Some(Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature)) =
            self.survey.body().map(|pc| self.instr(pc))
        else {
            unreachable!("only a function has a result")
        };
        self.survey.module().types.function(signature.ty).expect("its header has been checked").answer
    }

    /// The top `count` values, deepest first. `user` is what needs them.
    fn operands(&self, user: &str, count: usize) -> Result<Vec<Slot>> {
        let held = self.survey.stack().len();
        if held < count {
            let needed = seck_spec::text::plural(count, "value");
            return Err(Diagnostic::new(
                Code::StackUnderflow,
                format!("`{user}` needs {needed}, and the stack has {held}"),
            )
            .note(format!("the stack is {}", self.survey.show_stack())));
        }
        let mut operands: Vec<Slot> = self.survey.stack().rev().take(count).collect();
        operands.reverse();
        Ok(operands)
    }

    fn mismatch(&self, user: &str, expected: &str, found: Slot) -> Diagnostic {
        let shown = self.survey.show_type(found.ty);
        Diagnostic::new(Code::TypeMismatch, format!("`{user}` expects {expected}, found `{shown}`"))
            .related(found.origin, format!("this is `{shown}`"))
            .note(format!("the stack is {}, with its top on the right", self.survey.show_stack()))
    }

    fn expect_top(&mut self, user: &str, expected: TypeId) -> Result<()> {
        let top = self.operands(user, 1)?[0];
        match self.survey.fits(top.ty, expected)? {
            true => Ok(()),
            false => Err(self.mismatch(user, &format!("`{}`", self.survey.show_type(expected)), top)),
        }
    }

    fn end_of_round(&self) -> Result<()> {
        let Some(stray) = self.survey.stack().next_back() else { return Ok(()) };
        Err(Diagnostic::new(Code::LoopDiffers, "the loop does not end with the stack that it began with")
            .related(stray.origin, format!("this leaves `{}`", self.survey.show_type(stray.ty)))
            .help("`drop` what a round leaves"))
    }

    /// The number of the field `name`, in the deepest of the top `operands` values.
    fn field(&mut self, name: &str, operands: usize) -> Result<u32> {
        let user = self.instr(self.pc).mnemonic();
        let record = self.operands(user, operands)?[0];
        let module = self.survey.module();
        let variants = match module.types[record.ty] {
            Type::Data(_, index, _) => &module.data[index as usize].variants[..],
            _ => &[],
        };
        let [variant] = variants else {
            return Err(self.mismatch(user, "a value of a declared type with one variant", record));
        };
        let names = &variant.field_names;
        if let Some(index) = names.iter().position(|field| field == name) {
            return self.survey.types().1.charge(index / 4).map(|()| index as u32);
        }
        let shown = self.survey.show_type(record.ty);
        let help = match names.is_empty() {
            true => "its fields have no names, so give a number, from 0".to_string(),
            false => format!("its fields are {}", excerpt(&names.join(", "))),
        };
        Err(Diagnostic::new(Code::BadField, format!("`{shown}` has no field `{}`", excerpt(name))).help(help))
    }
}
