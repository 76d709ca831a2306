//! Abstract code as text.

use std::fmt::{self, Display, Formatter};

use super::terms::{self, list, within};
use crate::translate::abstract_code::{Area, Arguments, Callee, Caller, Deferred, Local, Op, Place};
use crate::translate::unit::Unit;

impl Display for Local {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let area = match self.area() {
            Area::Passed => "s",
            Area::Extra => "extra",
            Area::Env => "env",
            Area::Stack => "stack",
        };
        write!(f, "{area}{}", self.index())
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Place::Global(global) => write!(f, "g{global}"),
            Place::Var(var) => write!(f, "v{var}"),
        }
    }
}

impl Display for Callee {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Callee::Var(var) => write!(f, "v{var}"),
            Callee::Slot(slot) => slot.fmt(f),
        }
    }
}

impl Display for Caller {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_tail {
            f.write_str("as a tail call")
        } else {
            write!(f, "frame {}{}", self.frame, within(self.within))
        }
    }
}

pub fn operation(op: &Op, unit: &Unit) -> String {
    match op {
        Op::Nothing => "nothing".into(),
        Op::Label(label) => format!("L{label}:"),
        Op::Unit { dst } => format!("{dst} = unit"),
        Op::Move { dst, src } => format!("{dst} = {src}"),
        Op::Variable { dst, var } => format!("{dst} = v{var}"),
        Op::Compute { prim, dst, left, right } => format!("{dst} = {}", terms::computation(*prim, left, right)),
        Op::Load { dst, object, word } => format!("{dst} = load {object}[{word}]"),
        Op::Store { object, word, value } => format!("store {object}[{word}] = {value}"),
        Op::GetGlobal { dst, global } => format!("{dst} = g{global}"),
        Op::SetGlobal { global, src } => format!("g{global} = {src}"),
        Op::GetElement { width, dst, object, index } => format!("{dst} = {width} {object}[{index}]"),
        Op::SetElement { width, object, index, value } => format!("{width} {object}[{index}] = {value}"),
        Op::CompareStrings { dst, left, right } => format!("{dst} = string_compare {left}, {right}"),
        Op::ParseFloat { dst, succeeded, text } => format!("{dst}, {succeeded} = parse_float {text}"),
        Op::Run { routine, dst, first } => {
            format!("{dst} = {} {}", routine.name(), list((0..routine.operands()).map(|nth| first.plus(nth))))
        }
        Op::Tag { dst, subject, .. } => format!("{dst} = tag {subject}"),
        Op::Test { slot, when, to } => terms::test(slot, *when, *to),
        Op::Branch { condition, left, right, to } => terms::branch(*condition, left, right, *to),
        Op::Jump(to) => format!("goto L{to}"),
        Op::Switch { subject, targets, .. } => terms::switch(subject, targets),
        Op::Pay(cost) => format!("pay {cost}"),
        Op::PayResume => "pay for resuming".into(),
        Op::EnterTry { id, record, handlers, .. } => terms::enter_try(*id, record, handlers),
        Op::LeaveTry { record } => format!("leave try at {record}"),
        Op::Raise { exception, within: id } => format!("raise exception{exception}{}", within(*id)),
        Op::Trap(message) => format!("trap string{message}"),
        Op::Return(value) => format!("return {value}"),
        Op::Finish(count) => format!("finish with {count} on the stack"),
        Op::Deferred { dst: Some(dst), what, .. } => format!("{dst} = {}", deferred(what, unit)),
        Op::Deferred { dst: None, what, .. } => deferred(what, unit),
    }
}

fn deferred(what: &Deferred, unit: &Unit) -> String {
    match what {
        Deferred::Allocate { place, head, rest } => format!("allocate in {place}: {}", terms::words(head, rest)),
        Deferred::Closures { group, named } => {
            let group = &unit.groups[*group];
            let member = |(nth, body)| match named {
                Some(first) => format!("f{body} as v{}", first + nth),
                None => format!("f{body}"),
            };
            format!("closure in {} of {}", group.place, list(group.bodies.clone().enumerate().map(member)))
        }
        Deferred::Instantiate { closure, regions, place, .. } => {
            format!("instance in {place} of {closure}[{}]", list(regions))
        }
        Deferred::Call { caller, callee, arguments, regions } => {
            let arguments = match arguments {
                Arguments::InPlace(count) => list((1..=*count).map(|nth| caller.frame.plus(nth))),
                Arguments::Anywhere(arguments) => list(arguments),
            };
            let regions = if regions.is_empty() { String::new() } else { format!("[{}]", list(regions)) };
            format!("call {callee}{regions}({arguments}), {caller}")
        }
        Deferred::Reset { caller, body } => format!("reset0 f{body}, {caller}"),
        Deferred::Shift { caller, body, place: Some(place) } => format!("shift0 f{body} in {place}, {caller}"),
        Deferred::Shift { caller, body, place: None } => format!("shift0_scoped f{body}, {caller}"),
        Deferred::ScopedContinuation { var, region } => format!("v{var} = scoped continuation in v{region}"),
        Deferred::LeaveScoped(value) => format!("abandon and return {value}"),
        Deferred::OpenRegion(var) => format!("open region v{var}"),
        Deferred::ResetRegion(var) => format!("reset region v{var}"),
        Deferred::CloseRegion(var) => format!("close region v{var}"),
    }
}
