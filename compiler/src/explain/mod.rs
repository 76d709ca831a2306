//! `seck regions`: the program as region inference left it, in a notation like ML's.

mod code;
mod leaks;
mod names;
mod types;

use hashbrown::HashMap;

use crate::control::alone;
use crate::ir::{Function, Program, Stmt, Tables, Var};
use crate::meter;
use crate::regions::annotations::Regions;
use crate::regions::layout::Sort;
use crate::regions::store::Id;
use crate::regions::tail_calls::tail_cycles;
use crate::source::Source;
use crate::span::Span;
use crate::typing::{self, print::Printer, tree::Global};

/// Deeper code is not indented further, so that the text stays in proportion to the program.
const MAX_INDENT: usize = 40;

struct Explainer<'a> {
    tables: &'a Tables,
    regions: &'a Regions,
    is_placed: bool,
    text: String,
    indent: usize,
    /// Each region and effect variable that has a binder: its name, and how many loops lie around the binder.
    binders: HashMap<Id, (String, usize)>,
    /// How many regions, and how many effects, this definition has named.
    named: [usize; 2],
    names: names::Names,
    span: Span,
    leaks: leaks::Leaks,
}

/// The ML type of each top-level definition.
pub fn types_of_globals(typed: &mut typing::tree::Program) -> String {
    let mut text = String::new();
    for &Global { var, ty, ref scheme } in &typed.globals {
        meter::charge(64);
        let typings = scheme.as_ref().map_or(vec![ty], |scheme| alone::typings(&mut typed.types, ty, scheme));
        let shown: Vec<String> = typings.into_iter().map(|ty| Printer::new(&typed.types).show(ty)).collect();
        text += &format!("val {} : {}\n", printable(&typed.names[var as usize]), shown.join("\n  or "));
    }
    text
}

/// The name and the ML type of each export.
pub fn types_of_exports(typed: &typing::tree::Program) -> Vec<(String, String)> {
    let export = |item: &typing::tree::Item| {
        let typing::tree::Item::Export(name, value) = item else { return None };
        meter::hold(512);
        Some((name.to_string(), Printer::new(&typed.types).show(value.ty)))
    };
    typed.groups.iter().flatten().chain(&typed.items).filter_map(export).collect()
}

pub fn explain(types: &str, program: &Program, regions: &Regions, source: &Source) -> String {
    let Explainer { text, leaks, .. } = Explainer::of(program, regions, true);
    let leaks = leaks.report(source);
    format!("(* Types *)\n{types}\n(* The program, with its regions *){text}\n(* Allocation in loops *)\n{leaks}")
}

/// The program alone.
pub fn placed(program: &Program, regions: &Regions) -> String {
    Explainer::of(program, regions, true).text.trim_start().into()
}

/// The same before any expression binds a region. One that has no binder is shown by its number.
pub fn unplaced(program: &Program, regions: &Regions) -> String {
    Explainer::of(program, regions, false).text.trim_start().into()
}

impl<'a> Explainer<'a> {
    fn of(program: &'a Program, regions: &'a Regions, is_placed: bool) -> Explainer<'a> {
        let mut explainer = Explainer {
            tables: &program.tables,
            regions,
            is_placed,
            text: String::new(),
            indent: 0,
            binders: HashMap::new(),
            named: [0; 2],
            names: names::Names::default(),
            span: Span::NONE,
            leaks: leaks::Leaks::default(),
        };
        for statement in &program.statements {
            explainer.named = [0; 2];
            explainer.names.forget_locals();
            explainer.top_level(statement);
        }
        explainer
    }
}

/// An operator goes in parentheses, and a name that the compiler made loses its mark.
fn printable(name: &str) -> String {
    match name.strip_prefix('%') {
        Some(made) if made.starts_with(char::is_alphanumeric) => format!("_{made}"),
        _ if seck_spec::text::is_name(name) => name.into(),
        _ => format!("( {} )", seck_spec::text::excerpt(name)),
    }
}

impl Explainer<'_> {
    fn write(&mut self, text: &str) {
        meter::hold(16 + 2 * text.len());
        self.text += text;
    }

    fn line(&mut self) {
        meter::hold(4 * self.indent.min(MAX_INDENT));
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(MAX_INDENT)));
    }

    fn name(&mut self, var: Var) -> String {
        match (&**self.tables.name(var), self.names.number(var, self.tables)) {
            ("", number) => format!("_{number}"),
            (name, 1) => printable(name),
            (name, number) => format!("{}/{number}", printable(name)),
        }
    }

    /// Gives one new name to `ids`, which are regions that end together or one effect variable.
    fn bind(&mut self, ids: &[Id]) -> String {
        let is_effect = self.regions.store.sort(ids[0]) == Sort::Effect;
        self.named[usize::from(is_effect)] += 1;
        let name = format!("{}{}", if is_effect { 'e' } else { 'r' }, self.named[usize::from(is_effect)]);
        self.binders.extend(ids.iter().map(|&id| (self.regions.store.find(id), (name.clone(), self.leaks.loops))));
        name
    }

    fn top_level(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Functions(group) => {
                let loops: Vec<usize> = tail_cycles(group).concat();
                group.iter().for_each(|function| self.names.define(function.var, self.tables));
                for (at, function) in group.iter().enumerate() {
                    self.named = [0; 2];
                    self.names.forget_locals();
                    self.function(function, if at == 0 { "let rec" } else { "and" }, loops.contains(&at));
                }
            }
            Stmt::Let(_, value) | Stmt::Do(value) => {
                let slots = &self.regions.note(value).slots;
                let name = if let Stmt::Let(var, _) = statement {
                    self.names.define(*var, self.tables);
                    self.name(*var)
                } else {
                    "_".into()
                };
                self.write(&format!("\nlet {name} : {} =", self.ty(value.ty, slots)));
                self.indented(value);
                self.write("\n");
            }
        }
    }

    /// A function of the library is shown without its code.
    fn function(&mut self, function: &Function, keyword: &str, is_loop: bool) {
        let signature = &self.regions.signatures[&function.var];
        let binders: Vec<String> = signature.binders.iter().map(|&at| self.bind(&signature.slots[at..=at])).collect();
        let is_recursive = function.body.any(&mut |part| part.mention() == Some(function.var));
        let keyword = if keyword == "let rec" && !is_recursive && !is_loop { "let" } else { keyword };
        let mut header = format!("\n{keyword} {}", self.name(function.var));
        if !binders.is_empty() {
            header += &format!(" [{}]", binders.join(", "));
        }
        for (&param, value) in function.params.iter().zip(&signature.params) {
            header += &format!(" ({} : {})", self.name(param), self.ty(value.ty, &value.slots));
        }
        self.write(&format!("{header} : {} =", self.ty(signature.answer.ty, &signature.answer.slots)));
        let body_start = self.text.len();
        self.leaks.enter_function(function, is_loop, self.regions);
        self.indented(&function.body);
        self.leaks.leave_function();
        if !function.span.is_in_program() {
            self.text.replace_range(body_start.., " (* library *)");
        }
        self.write("\n");
    }
}
