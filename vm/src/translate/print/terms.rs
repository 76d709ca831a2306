//! The parts that abstract code and register code write alike.

use std::fmt::{self, Display, Formatter};

use seck_spec::Prim;

use crate::translate::terms::{Condition, Entry, Handler, Head, Label, Operand, Symbol, TryId, Width};

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl<S: Display> Display for Operand<S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Operand::Slot(slot) => slot.fmt(f),
            Operand::Const(word) => write!(f, "{}", *word as i64),
            Operand::Symbol(Symbol::String(text)) => write!(f, "&string{text}"),
            Operand::Symbol(Symbol::Import(import)) => write!(f, "&import{import}"),
            Operand::Symbol(Symbol::Closure(body)) => write!(f, "&f{body}"),
        }
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Entry::Body(body) => write!(f, "code f{body}"),
            Entry::Instance => f.write_str("code instance"),
        }
    }
}

impl Display for Width {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Width::Word => "element",
            Width::Byte => "byte",
        })
    }
}

pub fn words<S: Display>(head: &Head<S>, rest: &[S]) -> String {
    let head = match head {
        Head::Slot(slot) => slot.to_string(),
        Head::Number(number) => number.to_string(),
        Head::Entry(entry) => entry.to_string(),
    };
    list([head].into_iter().chain(rest.iter().map(S::to_string)))
}

pub fn computation(prim: Prim, left: impl Display, right: impl Display) -> String {
    match prim.signature().0 {
        [_] => format!("{} {left}", prim.mnemonic()),
        _ => format!("{} {left}, {right}", prim.mnemonic()),
    }
}

pub fn branch(condition: Condition, left: impl Display, right: impl Display, to: Label) -> String {
    test(computation(condition.prim, left, right), condition.holds, to)
}

pub fn test(tested: impl Display, when: bool, to: Label) -> String {
    format!("{} {tested} goto L{to}", if when { "if" } else { "unless" })
}

pub fn switch(subject: impl Display, targets: &[Label]) -> String {
    format!("switch {subject}: {}", list(targets.iter().map(|label| format!("L{label}"))))
}

pub fn enter_try(id: TryId, record: impl Display, handlers: &[Handler]) -> String {
    let handlers = handlers.iter().map(|&Handler { exception, label }| match exception {
        Some(exception) => format!("exception{exception} → L{label}"),
        None => format!("any → L{label}"),
    });
    format!("enter try{id} at {record}: {}", list(handlers))
}

pub fn within(id: Option<TryId>) -> String {
    id.map(|id| format!(", within try{id}")).unwrap_or_default()
}
