//! Labelled and optional parameters, and OCaml's rule for giving arguments to them.

use std::fmt;

use crate::syntax::{Name, Pattern};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Positional,
    /// `~name`. As an argument, it also serves for an optional parameter.
    Named(Name),
    /// `?name`. As an argument, it passes an option.
    Optional(Name),
}

#[derive(Clone)]
pub struct Parameter {
    pub label: Label,
    /// Without a default, that of an optional parameter matches an option.
    pub pattern: Pattern,
    pub has_default: bool,
}

impl Label {
    pub fn name(self) -> Option<Name> {
        match self {
            Label::Positional => None,
            Label::Named(name) | Label::Optional(name) => Some(name),
        }
    }

    /// `text` with this label, in the short form if it is the label's own name.
    pub fn on(self, text: impl fmt::Display) -> String {
        let text = text.to_string();
        match self {
            Label::Positional => text,
            Label::Named(name) if name.to_string() == text => format!("~{name}"),
            Label::Optional(name) if name.to_string() == text => format!("?{name}"),
            Label::Named(name) => format!("~{name}:{text}"),
            Label::Optional(name) => format!("?{name}:{text}"),
        }
    }
}

impl Parameter {
    pub fn text(&self, default: Option<impl fmt::Display>) -> String {
        match (default, &self.pattern) {
            (None, pattern) => self.label.on(pattern),
            (Some(default), Pattern::Bind(name)) if self.label.name() == Some(*name) => {
                format!("?({name} = {default})")
            }
            (Some(default), pattern) => self.label.on(format!("({pattern} = {default})")),
        }
    }
}

/// Gives `arguments` to the parameters that have none in `given`, and leaves those that are for the function's result. An
/// optional parameter that gets no argument is `None` if a positional argument comes after it.
pub fn give(parameters: &[Parameter], given: &mut [Option<Value>], arguments: &mut Vec<(Label, Value)>) {
    for (parameter, slot) in parameters.iter().zip(given).filter(|(_, slot)| slot.is_none()) {
        let is_optional = matches!(parameter.label, Label::Optional(_));
        let own = arguments.iter().position(|(label, _)| label.name() == parameter.label.name());
        *slot = match own.map(|index| arguments.remove(index)) {
            Some((Label::Named(_), value)) if is_optional => Some(Value::Data(1, [value].into())),
            Some((_, value)) => Some(value),
            None if is_optional && arguments.iter().any(|(label, _)| *label == Label::Positional) => Some(Value::nil()),
            None => None,
        };
    }
}
