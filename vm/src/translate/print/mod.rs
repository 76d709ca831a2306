//! The translator's forms as text, for `seck disasm --after`.

mod abstract_code;
mod register_code;
mod terms;

use std::fmt::{Arguments, Write};

use seck_spec::Module;

use super::emit::Listed;
use super::liveness::Liveness;
use super::needs::Needs;
use super::register_code::{Body, Op};
use super::terms::BodyId;
use super::unit::{BodyKind, Unit, VarKind};
use super::{MachineLine, Pass, Show};
use terms::list;

/// The column at which remarks begin.
const REMARKS: usize = 48;

pub struct Printer<'a> {
    module: &'a Module,
    /// The pass after which it is wanted.
    pub pass: Pass,
    pub text: String,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module, pass: Pass) -> Printer<'a> {
        Printer { module, pass, text: String::new() }
    }

    fn line(&mut self, line: Arguments) {
        writeln!(self.text, "{line}").expect("a string takes any text");
    }

    /// A label stands to the left of the other lines.
    fn operation(&mut self, is_label: bool, op: &str, remark: &str) {
        let indented = format!("{}{op}", if is_label { "  " } else { "    " });
        match remark {
            "" => self.line(format_args!("{indented}")),
            _ => self.line(format_args!("{indented:REMARKS$} // {remark}")),
        }
    }

    fn heading(&mut self, unit: &Unit, id: BodyId, details: Arguments) {
        let body = &unit.bodies[id];
        let name = match body.kind {
            BodyKind::Main => "<main>",
            BodyKind::Function => self.module.debug.name(body.pc, 0).unwrap_or("<function>"),
            BodyKind::Reset => "<reset0>",
            BodyKind::Shift => "<shift0>",
            BodyKind::Scoped(_) => "<shift0_scoped>",
        };
        let gap = if id == 0 { "" } else { "\n" };
        self.line(format_args!("{gap}f{id} {}: {details}", seck_spec::text::escape(name)));
    }

    pub fn abstract_code(&mut self, unit: &Unit) {
        for (id, body) in unit.bodies.iter().enumerate() {
            self.heading(unit, id, format_args!("arity {}, cost {}", body.arity, body.cost));
            for line in &body.code {
                let is_label = matches!(line.op, super::abstract_code::Op::Label(_));
                self.operation(is_label, &abstract_code::operation(&line.op, unit), "");
            }
        }
    }

    pub fn needs(&mut self, unit: &Unit, needs: &Needs) {
        let mut optional = vec![Vec::new(); unit.groups.len()];
        for (id, var) in unit.vars.iter().enumerate() {
            let kind = match var.kind {
                VarKind::Region => "region",
                VarKind::Continuation => "continuation",
                VarKind::Instance => "instance",
                VarKind::Value | VarKind::Function(_) | VarKind::Member(_) => continue,
            };
            optional[var.group]
                .push(format!("{kind} v{id} is {}needed", if needs.is_needed(id) { "" } else { "not " }));
        }
        for (id, body) in unit.bodies.iter().enumerate() {
            let group = &unit.groups[body.group];
            if group.bodies.start != id {
                self.heading(unit, id, format_args!("in one group with f{}", group.bodies.start));
                continue;
            }
            let home = match body.kind {
                _ if group.once => "in globals",
                BodyKind::Function if needs.is_allocated(body.group) => "in a closure",
                BodyKind::Main | BodyKind::Function => "in a static closure",
                BodyKind::Reset | BodyKind::Shift | BodyKind::Scoped(_) => "in its frame",
            };
            match needs.captures(body.group) {
                [] => self.heading(unit, id, format_args!("captures nothing")),
                captures => {
                    let captures = list(captures.iter().map(|var| format!("v{var}")));
                    self.heading(unit, id, format_args!("captures {captures} {home}"));
                }
            }
            optional[body.group].iter().for_each(|fact| self.operation(false, fact, ""));
        }
    }

    pub fn register_code(&mut self, unit: &Unit, id: BodyId, body: &Body, liveness: Option<&Liveness>) {
        self.heading(unit, id, format_args!("frame of {} words", body.words));
        for (index, line) in body.code.iter().enumerate() {
            let is_label = matches!(line.op, Op::Label(_));
            let remark = liveness.filter(|_| !is_label).map(|liveness| match liveness.before(index) {
                Some(live) => live.iter().fold("live:".to_string(), |text, slot| format!("{text} {slot}")),
                None => "live: every slot".into(),
            });
            self.operation(is_label, &register_code::operation(&line.op), &remark.unwrap_or_default());
        }
    }

    /// Shows each line with the instructions that `compile` makes of it, body by body.
    pub fn machine_code<T>(&mut self, unit: &Unit, compile: impl FnOnce(Show<'_>) -> T) -> T {
        let mut listings: Vec<Option<String>> = vec![None; unit.bodies.len()];
        let compiled = compile(&mut |id, body, lines| {
            let texts = lines.into_iter().map(|line| match line {
                MachineLine::Line(line) => format!("  // {}\n", register_code::operation(&body.code[line].op)),
                MachineLine::RarePaths => "  // rare paths\n".into(),
                MachineLine::Text(text) => format!("  {text}\n"),
            });
            listings[id] = Some(texts.collect());
        });
        for (id, listing) in listings.into_iter().enumerate() {
            self.heading(unit, id, format_args!("{}", if listing.is_some() { "native" } else { "interpreted" }));
            self.text.extend(listing);
        }
        compiled
    }

    /// Each line with its cells. A step whose handler also runs those after it says how many.
    pub fn cells<'l>(&mut self, unit: &Unit, id: BodyId, body: &Body, cells: impl Iterator<Item = &'l Listed>) {
        self.heading(unit, id, format_args!("frame of {} words", body.words));
        let mut cells = cells.peekable();
        for (index, line) in body.code.iter().enumerate() {
            let own = std::iter::from_fn(|| cells.next_if(|cell| cell.line == index)).map(|cell| match cell.step {
                Some(step) if cell.length > 1 => format!("{step} and the next {}", cell.length - 1),
                Some(step) => step.into(),
                None => "data".into(),
            });
            self.operation(matches!(line.op, Op::Label(_)), &register_code::operation(&line.op), &list(own));
        }
    }
}
