//! Register code as text.

use std::fmt::{self, Display, Formatter};

use super::terms::{self, list, within};
use crate::translate::register_code::{Callee, Home, Op, Passed, Slots, TailCallee};

impl Display for Slots {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&list(self.iter()))
    }
}

impl Display for Passed {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.others[..] {
            [] => write!(f, "({})", self.values),
            others => write!(f, "({}; {})", self.values, list(others)),
        }
    }
}

fn paying(fuel: u32) -> String {
    if fuel == 0 { String::new() } else { format!(", paying {fuel}") }
}

pub fn operation(op: &Op) -> String {
    let text = match op {
        Op::Label(label) => format!("L{label}:"),
        Op::Move { src, .. } => src.to_string(),
        Op::Compute { prim, left, right, .. } => terms::computation(*prim, left, right),
        Op::Load { object, word, .. } => format!("load {object}[{word}]"),
        Op::Store { object, word, value } => format!("store {object}[{word}] = {value}"),
        Op::GetGlobal { global, .. } => format!("g{global}"),
        Op::SetGlobal { global, src } => format!("g{global} = {src}"),
        Op::GetElement { width, object, index, .. } => format!("{width} {object}[{index}]"),
        Op::SetElement { width, object, index, value } => format!("{width} {object}[{index}] = {value}"),
        Op::LogField { object, word } => format!("log {object}[{word}]"),
        Op::LogElement { width, object, index } => format!("log {width} {object}[{index}]"),
        Op::CompareStrings { left, right, .. } => format!("string_compare {left}, {right}"),
        Op::ParseFloat { dst, succeeded, text } => return format!("{dst}, {succeeded} = parse_float {text}"),
        Op::Run { routine, first, .. } => format!("{} {}", routine.name(), Slots::new(*first, routine.operands())),
        Op::Tag { subject, .. } => format!("tag {subject}"),
        Op::Allocate { region, head, fields, .. } => {
            let words = terms::words(head, fields.as_slice());
            match region {
                Home::Global(global) => format!("allocate in g{global}: {words}"),
                Home::Slot(slot) => format!("allocate in {slot}: {words}"),
            }
        }
        Op::Build { words, .. } => format!("build in {}: {words}", words.first.plus(words.count as usize)),
        Op::Address { entry, .. } => entry.to_string(),
        Op::OpenRegion { .. } => "open region".into(),
        Op::ResetRegion { region } => format!("reset region {region}"),
        Op::CloseRegion => "close region".into(),
        Op::Test { slot, when, to, .. } => terms::test(slot, *when, *to),
        Op::Branch { condition, left, right, to, fuel } => terms::branch(*condition, left, right, *to) + &paying(*fuel),
        Op::Jump { to, fuel } => format!("goto L{to}{}", paying(*fuel)),
        Op::Switch { subject, targets, .. } => terms::switch(subject, targets),
        Op::Pay(cost) => format!("pay {cost}"),
        Op::EnterTry { id, record, handlers, .. } => terms::enter_try(*id, record, handlers),
        Op::LeaveTry { record } => format!("leave try at {record}"),
        Op::Raise { exception, within: id } => format!("raise exception{exception}{}", within(*id)),
        Op::Trap(message) => format!("trap string{message}"),
        Op::Call { callee, frame, passed, within: id, .. } => {
            let callee = match callee {
                Callee::Direct(body) => format!("call f{body}"),
                Callee::Closure { closure, .. } => format!("call {closure}"),
                Callee::Reset(body) => format!("reset0 f{body}"),
                Callee::Shift(body) => format!("shift0 f{body}"),
                Callee::ShiftScoped(body) => format!("shift0_scoped f{body}"),
            };
            format!("{callee}{passed}, frame {frame}{}", within(*id))
        }
        Op::TailCall { callee: TailCallee::Direct(body), passed } => format!("tail call f{body}{passed}"),
        Op::TailCall { callee: TailCallee::Closure(closure), passed } => format!("tail call {closure}{passed}"),
        Op::TailCall { callee: TailCallee::Reset(body), passed } => format!("tail reset0 f{body}{passed}"),
        Op::Return(value) => format!("return {value}"),
        Op::Finish(stack) => format!("finish({stack})"),
        Op::ScopedContinuation { region, .. } => format!("scoped continuation in {region}"),
        Op::PayResume => "pay for resuming".into(),
        Op::Abandon(kept) => format!("abandon, keeping {kept}"),
        Op::Overwrite { first, mask } => format!("overwrite {mask:#b} from {first}"),
    };
    match op.dst() {
        Some(dst) => format!("{dst} = {text}"),
        None => text,
    }
}
