//! Making new code from old, with the old positions and names.

use hashbrown::HashMap;
use seck_spec::{CallChange, DebugInfo, FileChange, InlinedCall, Instr, Module};

#[derive(Default)]
pub struct Rewriter {
    code: Vec<Instr>,
    debug: DebugInfo,
    /// The number of each file but the main one.
    files: HashMap<String, u32>,
    /// How many inlined calls come before those of the old code.
    earlier_calls: u32,
}

impl Rewriter {
    /// For code whose main file is `file`.
    pub fn new(file: &str) -> Rewriter {
        Rewriter { debug: DebugInfo { file: file.into(), ..DebugInfo::default() }, ..Rewriter::default() }
    }

    /// Takes over the inlined calls of `old`, whose code is about to be written.
    pub fn adopt_calls(&mut self, old: &DebugInfo) {
        let new = &mut self.debug.inlining;
        self.earlier_calls = new.calls.len() as u32;
        if old.inlining.calls.is_empty() {
            return;
        }
        // The old main file becomes one of the others, and its own others follow it.
        let first_file = new.files.len() as u32 + 1;
        new.files.extend([&old.file].into_iter().chain(&old.inlining.files).cloned());
        let is_main = old.file == self.debug.file;
        new.calls.extend(old.inlining.calls.iter().map(|call| InlinedCall {
            file: if call.file == 0 && is_main { 0 } else { first_file + call.file },
            outer: if call.outer == 0 { 0 } else { self.earlier_calls + call.outer },
            ..call.clone()
        }));
    }

    /// The number that the next instruction will have.
    pub fn pc(&self) -> u32 {
        self.code.len() as u32
    }

    /// Writes `instr` as the successor of the old instruction at `pc`, with its position and the names that it binds.
    pub fn keep(&mut self, old: &DebugInfo, pc: u32, instr: Instr) {
        let new = self.pc();
        let first = old.names.partition_point(|(at, _)| *at < pc);
        let names = old.names[first..].iter().take_while(|(at, _)| *at == pc);
        self.debug.names.extend(names.map(|(_, name)| (new, name.clone())));
        self.add(old, pc, [instr]);
    }

    /// Writes new instructions, at the position of the old one at `pc`.
    pub fn add(&mut self, old: &DebugInfo, pc: u32, instrs: impl IntoIterator<Item = Instr>) {
        let span = old.span(pc);
        for instr in instrs {
            if span.is_some() {
                self.enter_file(old.other_file(pc).unwrap_or(&old.file));
            }
            self.enter_call(old, pc);
            self.code.push(instr);
            self.debug.spans.push(span.unwrap_or_default());
        }
    }

    /// Writes new instructions that have no position.
    pub fn add_unplaced(&mut self, instrs: impl IntoIterator<Item = Instr>) {
        self.add(&DebugInfo::default(), 0, instrs);
    }

    fn enter_call(&mut self, old: &DebugInfo, pc: u32) {
        let changes = &old.inlining.changes;
        let so_far = &changes[..changes.partition_point(|change| change.instruction <= pc)];
        let call = so_far.last().filter(|change| change.call > 0).map_or(0, |change| self.earlier_calls + change.call);
        let instruction = self.pc();
        let changes = &mut self.debug.inlining.changes;
        if call != changes.last().map_or(0, |change| change.call) {
            changes.push(CallChange { instruction, call });
        }
    }

    fn enter_file(&mut self, name: &str) {
        let others = &mut self.debug.other_files;
        let file = if name == self.debug.file {
            0
        } else {
            *self.files.entry_ref(name).or_insert_with(|| {
                others.push(name.into());
                others.len() as u32
            })
        };
        if file != self.debug.file_changes.last().map_or(0, |change| change.file) {
            self.debug.file_changes.push(FileChange { instruction: self.pc(), file });
        }
    }

    /// Makes what has been written the code of `module`.
    pub fn finish(mut self, module: &mut Module) {
        if self.debug.spans.iter().all(|span| span.line == 0) {
            self.debug.spans.clear();
        }
        module.code = self.code;
        module.debug = self.debug;
    }
}
