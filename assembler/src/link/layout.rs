//! What the linker needs to know of the stack and environment of a module that verifies.

use hashbrown::HashMap;
use seck_spec::{Diagnostic, Instr, Limits, Module};
use seck_verifier::{Export, Survey};

#[derive(Default)]
pub struct Layout {
    /// The height of the environment before each instruction.
    pub heights: Vec<u32>,
    /// How many values lie under the operand of each `export`.
    pub under_exports: HashMap<u32, u32>,
    pub exports: Vec<Export>,
    /// How the main code ends, unless it diverges.
    pub end: Option<End>,
}

#[derive(Clone, Copy)]
pub struct End {
    pub values: u32,
    pub entries: u32,
}

impl Layout {
    /// Gives the module back, with a table that has the types of the exports.
    pub fn of(module: Module, limits: &Limits) -> Result<(Module, Layout), Vec<Diagnostic>> {
        let mut survey = Survey::new(module, limits).map_err(|error| vec![error])?;
        let mut layout = Layout::default();
        while let Some(pc) = survey.advance() {
            layout.heights.push(survey.environment().len() as u32);
            if let Instr::Export(_) = survey.module().code[pc as usize] {
                layout.under_exports.insert(pc, survey.stack().len().saturating_sub(1) as u32);
            }
            survey.check();
        }
        let end = End { values: survey.stack().len() as u32, entries: survey.environment().len() as u32 };
        layout.end = survey.is_reachable().then_some(end);
        let findings = survey.finish();
        layout.exports = findings.exports;
        if findings.errors.is_empty() { Ok((findings.module, layout)) } else { Err(findings.errors) }
    }
}
