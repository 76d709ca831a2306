//! The last step: writes the module. Variables become positions in the environment, and slots become regions.
//!
//! ```text
//! letregion r1 in let p = (1, x) at r1 in p.0
//!     becomes    letregion r { quote 1; fetch x; tuple 2 @r; frame; fetch 0; field 0; deframe }
//! ```

mod blocks;
mod declared;
mod inlining;
mod operations;
mod positions;
mod types;

use hashbrown::{HashMap, HashSet};
use seck_spec::text::{BUILT_IN_TYPES, MAX_NAME, continues_name, is_name};
use seck_spec::{Counts, Instr, Limits, Module, Region, Signature, StringId};

use crate::error::Result;
use crate::ir::{Expr, Function, Label, Program, Stmt, Tables, Var};
use crate::meter;
use crate::regions::annotations::Regions;
use crate::regions::layout::Sort;
use crate::regions::store::Id;
use crate::source::Source;
use crate::span::Span;
use inlining::Owner;

struct Emitter<'a> {
    tables: &'a Tables,
    regions: &'a Regions,
    module: Module,
    declared: declared::Declared,
    strings: HashMap<Box<[u8]>, StringId>,
    /// How many entries lie below each variable in the environment, and how many there are now.
    positions: Vec<u32>,
    height: u32,
    /// The level of each region and effect variable that has a binder, and how many regions are in scope.
    levels: HashMap<Id, u32>,
    regions_in_scope: u32,
    labels: Vec<Label>,
    span: Span,
    /// Where each instruction comes from.
    spans: Vec<Span>,
    /// The body that is being written, and the instructions at which that changes.
    owner: Owner,
    owners: Vec<(u32, Owner)>,
    /// Whether the code so far has diverged. Nothing more may be written in its arm.
    diverged: bool,
    nesting: usize,
    deepest: usize,
}

/// What the code of an expression does with its value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Push,
    Discard,
    /// Pushes it as the result of a scoped `shift0`, where a call of this continuation is `resume`.
    Answer(Var),
}

pub fn emit(program: &Program, regions: &Regions, source: &Source, limits: &Limits) -> Result<Module> {
    let mut emitter = Emitter {
        tables: &program.tables,
        regions,
        module: Module::default(),
        declared: declared::Declared::new(&program.tables.types),
        strings: HashMap::new(),
        positions: vec![0; program.tables.vars.len()],
        height: 0,
        levels: HashMap::new(),
        regions_in_scope: 0,
        labels: vec![],
        span: Span::NONE,
        spans: vec![],
        owner: Owner::default(),
        owners: vec![],
        diverged: false,
        nesting: 0,
        deepest: 0,
    };
    emitter.reserve_exception_names();
    let captures = |statement: &Stmt| program.delimited && statement.may_capture(&program.tables.types);
    let (before, delimited) =
        program.statements.split_at(program.statements.iter().position(captures).unwrap_or(program.statements.len()));
    emitter.statements(before);
    if let Some(answer) = regions.program_answer.as_ref().filter(|_| !delimited.is_empty() && !emitter.diverged) {
        let answer = emitter.answer(answer);
        emitter.open(Instr::Reset0(answer));
        emitter.scoped(|emitter| emitter.statements(delimited));
        emitter.push(Instr::Unit);
        emitter.close(false);
        emitter.push(Instr::Drop);
    }
    emitter.declare_fields();
    let mut module = emitter.module;
    positions::record(&mut module.debug, &emitter.spans, source);
    module.debug.inlining = inlining::table(&emitter.spans, &emitter.owners, &program.tables, source);
    limits.check_instructions(module.code.len())?;
    limits.check_nesting(emitter.deepest)?;
    module.types.nodes().try_for_each(|node| limits.check_node(&module.types, node))?;
    Ok(module)
}

/// A name of the bytecode that is like `name` and is not among `taken`.
fn unique_name(name: &str, taken: &mut HashSet<String>) -> String {
    let stem: String = name.chars().map(|c| if continues_name(c) { c } else { '_' }).take(MAX_NAME - 16).collect();
    let stem = if is_name(&stem) { stem } else { format!("_{stem}_") };
    let numbered = (taken.len()..).map(|number| format!("{stem}_{number}"));
    let is_free = |name: &String| !BUILT_IN_TYPES.contains(&name.as_str()) && !taken.contains(name);
    let name = [stem.clone()].into_iter().chain(numbered).find(is_free).expect("the numbers never end");
    meter::hold(96 + 2 * name.len());
    taken.insert(name.clone());
    name
}

impl Emitter<'_> {
    fn push(&mut self, instr: Instr) {
        if !self.diverged {
            meter::hold(2 * (size_of::<Instr>() + size_of::<seck_spec::Span>()));
            self.module.code.push(instr);
            self.spans.push(self.span);
            self.diverged = instr.diverges();
        }
    }

    /// Gives a name to the next thing that the last instruction binds.
    fn name(&mut self, name: &str) {
        if !self.diverged {
            meter::hold(64 + name.len());
            let name = if is_name(name) { name } else { "" };
            self.module.debug.names.push((self.module.code.len() as u32 - 1, name.into()));
        }
    }

    /// Opens a block, where the code has not diverged.
    fn open(&mut self, opener: Instr) {
        self.push(opener);
        self.nesting += 1;
        self.deepest = self.deepest.max(self.nesting);
    }

    /// Ends an arm with `marker`, and says whether the arm diverged.
    fn end_arm(&mut self, marker: Instr) -> bool {
        let diverged = std::mem::take(&mut self.diverged);
        self.push(marker);
        diverged
    }

    /// Ends a block, which diverges if its last arm does and `others_diverged`.
    fn close(&mut self, others_diverged: bool) {
        self.nesting -= 1;
        self.diverged = self.end_arm(Instr::End) && others_diverged;
    }

    fn string(&mut self, bytes: &[u8]) -> StringId {
        meter::charge(4 + bytes.len() / 8);
        *self.strings.entry(bytes.into()).or_insert_with(|| {
            self.module.strings.push(bytes.into());
            StringId(self.module.strings.len() as u32 - 1)
        })
    }

    /// Records that `var` has become entry 0.
    fn enter(&mut self, var: Var) {
        self.positions[var.index()] = self.height;
        self.height += 1;
    }

    fn frame(&mut self, var: Var) {
        self.push(Instr::Frame);
        if !self.tables.name(var).is_empty() {
            self.name(self.tables.name(var));
        }
        self.enter(var);
    }

    fn entry(&self, var: Var) -> u32 {
        self.height - 1 - self.positions[var.index()]
    }

    /// Removes the entries that `write` adds.
    fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let height = self.height;
        write(self);
        (height..self.height).for_each(|_| self.push(Instr::Deframe));
        self.height = height;
    }

    /// Brings the next region into scope, as all of `ids`.
    fn bind_region(&mut self, ids: &[Id]) -> Region {
        self.levels.extend(ids.iter().map(|&id| (self.regions.store.find(id), self.regions_in_scope)));
        self.regions_in_scope += 1;
        Region::free(self.regions_in_scope - 1)
    }

    /// Regions that end together are made one. With no `ids` there is no `letregion`.
    fn in_region(&mut self, ids: &[Id], write: impl FnOnce(&mut Self, Option<Region>)) {
        if ids.is_empty() || self.diverged {
            return write(self, None);
        }
        self.open(Instr::LetRegion);
        self.name(&format!("r{}", self.regions_in_scope));
        let region = self.bind_region(ids);
        write(self, Some(region));
        self.regions_in_scope -= 1;
        self.close(true);
    }

    fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                _ if self.diverged => return,
                Stmt::Let(var, value) => {
                    self.expr(value, Use::Push);
                    self.frame(*var);
                }
                Stmt::Do(value) => self.expr(value, Use::Discard),
                Stmt::Functions(group) => {
                    self.span = group[0].span.uninlined();
                    self.open(Instr::Rec);
                    group.iter().for_each(|function| self.enter(function.var));
                    group.iter().for_each(|function| self.function(function));
                    self.close(false);
                    self.span = Span::NONE;
                }
            }
        }
    }

    fn function(&mut self, function: &Function) {
        let signature = &self.regions.signatures[&function.var];
        let store = &self.regions.store;
        let mut binders = Counts::NONE;
        for id in signature.binders.iter().map(|&at| store.find(signature.slots[at])) {
            let count = if store.sort(id) == Sort::Region { &mut binders.regions } else { &mut binders.effects };
            self.levels.insert(id, *count);
            *count += 1;
        }
        let params = signature.params.iter().map(|param| self.ty(param.ty, &param.slots)).collect();
        let answer = self.answer(&signature.answer);
        let ty = self.module.types.intern(seck_spec::Type::Function(seck_spec::Function {
            place: Region::Heap,
            params,
            answer,
        }));
        self.span = function.span.uninlined();
        self.end_arm(Instr::Func(Signature::new(binders, ty)));
        self.name(self.tables.name(function.var));
        (0..binders.regions).for_each(|level| self.name(&format!("r{level}")));
        (0..binders.effects).for_each(|level| self.name(&format!("e{level}")));
        self.regions_in_scope = binders.regions;
        self.span = function.span;
        self.owned_by(Some(function.var), |emitter| emitter.body(&function.params, &function.body, Use::Push));
        self.span = function.span.uninlined();
        self.regions_in_scope = 0;
    }

    /// Writes code that has a frame of its own, and is defined at the current position.
    fn owned_by(&mut self, function: Option<Var>, write: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.owner, Owner { function, span: self.span });
        meter::hold(4 * size_of::<Owner>());
        self.owners.push((self.module.code.len() as u32, self.owner));
        write(self);
        self.owner = outer;
        // The marker that ends a body is where it returns.
        self.owners.push((self.module.code.len() as u32 + 1, outer));
    }

    /// The code after an instruction that binds `params` and begins a body.
    fn body(&mut self, params: &[Var], body: &Expr, result: Use) {
        let height = self.height;
        for &param in params {
            self.name(self.tables.name(param));
            self.enter(param);
        }
        self.expr(body, result);
        self.height = height;
    }
}
