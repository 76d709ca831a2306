//! Making new code from old, with the old positions and names.

use hashbrown::HashMap;
use seck_spec::{DebugInfo, FileChange, Instr, Module};

#[derive(Default)]
pub struct Rewriter {
    code: Vec<Instr>,
    debug: DebugInfo,
    /// The number of each file but the main one.
    files: HashMap<String, u32>,
}

impl Rewriter {
    /// For code whose main file is `file`.
    pub fn new(file: &str) -> Rewriter {
        Rewriter { debug: DebugInfo { file: file.into(), ..DebugInfo::default() }, ..Rewriter::default() }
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
            self.code.push(instr);
            self.debug.spans.push(span.unwrap_or_default());
        }
    }

    /// Writes new instructions that have no position.
    pub fn add_unplaced(&mut self, instrs: impl IntoIterator<Item = Instr>) {
        self.add(&DebugInfo::default(), 0, instrs);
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
