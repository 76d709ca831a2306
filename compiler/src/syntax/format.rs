//! Turns a literal `Printf` format into a function, which does nothing until its last argument arrives.

use seck_spec::Code;

use super::ast::{Expr, ExprKind, Item, Literal, Path, PatternKind};
use super::sugar::{At, binding};
use crate::error::{Error, Result};

/// Where the text goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Sink {
    Stdout,
    Stderr,
    String,
    /// Each of these is the argument before the format.
    Channel,
    Buffer,
    Function,
}

impl Sink {
    pub fn of(function: &str) -> Option<Sink> {
        Some(match function {
            "printf" => Sink::Stdout,
            "eprintf" => Sink::Stderr,
            "sprintf" => Sink::String,
            "fprintf" => Sink::Channel,
            "bprintf" => Sink::Buffer,
            "ksprintf" => Sink::Function,
            _ => return None,
        })
    }

    pub fn arguments_before_format(self) -> usize {
        usize::from(matches!(self, Sink::Channel | Sink::Buffer | Sink::Function))
    }
}

/// The name by which the result of [`expand`] refers to the argument before the format.
pub const TARGET: &str = "%target";

struct Expansion<'a> {
    at: At,
    sink: Sink,
    rest: &'a [u8],
    params: usize,
    /// Strings to join, or statements that write, as the sink requires.
    pieces: Vec<Expr>,
}

pub fn expand(at: At, sink: Sink, format: &[u8]) -> Result<Expr> {
    let mut expansion = Expansion { at, sink, rest: format, params: 0, pieces: vec![] };
    while !expansion.rest.is_empty() {
        if expansion.eat(b"%").is_some() {
            expansion.conversion()?;
        } else {
            let text = expansion.take_while(|byte| byte != b'%');
            expansion.write(at.literal(Literal::Str(text.into())));
        }
    }
    if expansion.params + expansion.pieces.len() > super::MAX_DEPTH {
        let message = format!("the limit on the parts of a format is {}, and this is past it", super::MAX_DEPTH);
        return Err(Error::new(Code::NestingTooDeep, at.0, message));
    }
    let params = (0..expansion.params).map(|index| at.binder(&format!("%{index}"))).collect();
    Ok(at.fun(params, expansion.finish()))
}

impl<'a> Expansion<'a> {
    fn eat(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.rest.split_first().filter(|(first, _)| choices.contains(first))?;
        self.rest = rest;
        Some(first)
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| wanted(byte)).count());
        taken
    }

    fn parameter(&mut self) -> Expr {
        self.params += 1;
        self.at.var(&format!("%{}", self.params - 1))
    }

    /// What `%a` and `%t` give to their functions.
    fn target(&self) -> Expr {
        let channel = |name| self.at.expr(ExprKind::Var(Path::library("Stdlib", name)));
        match self.sink {
            Sink::Stdout => channel("stdout"),
            Sink::Stderr => channel("stderr"),
            Sink::Channel | Sink::Buffer => self.at.var(TARGET),
            Sink::String | Sink::Function => self.at.unit(),
        }
    }

    fn write(&mut self, text: Expr) {
        self.pieces.push(match self.sink {
            Sink::Stdout => self.at.stdlib("print_string", vec![text]),
            Sink::Stderr => self.at.stdlib("prerr_string", vec![text]),
            Sink::Channel => self.at.stdlib("output_string", vec![self.target(), text]),
            Sink::Buffer => self.at.library("Buffer", "add_string", vec![self.target(), text]),
            Sink::String | Sink::Function => text,
        });
    }

    /// A width or a precision.
    fn number(&mut self) -> Option<Expr> {
        if self.eat(b"*").is_some() {
            return Some(self.parameter());
        }
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let value = digits.iter().fold(0i64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
        (!digits.is_empty()).then(|| self.at.int(value))
    }

    fn conversion(&mut self) -> Result<()> {
        let at = self.at;
        let flags = self.take_while(|byte| b"-0+ #".contains(&byte));
        let width = self.number();
        let precision = self.eat(b".").map(|_| self.number().unwrap_or(at.int(0)));
        let Some(letter) = self.eat(b"diuxXosScCbBfFeEgGat%@!") else {
            let found = seck_spec::text::quote(&[b"%", &self.rest[..self.rest.len().min(1)]].concat());
            return Err(Error::new(Code::SourceInvalid, at.0, format!("the conversion {found} is not supported")));
        };
        match letter {
            b'%' | b'@' => self.write(at.literal(Literal::Str([letter].into()))),
            b'!' if matches!(self.sink, Sink::Stdout | Sink::Stderr | Sink::Channel) => {
                self.pieces.push(at.stdlib("flush", vec![self.target()]));
            }
            b'!' => {}
            b'a' | b't' => {
                let printer = self.parameter();
                let args = std::iter::once(self.target()).chain((letter == b'a').then(|| self.parameter())).collect();
                self.pieces.push(at.apply(printer, args));
            }
            _ => {
                let value = self.parameter();
                let text = pad(at, letter, flags, width, convert(at, letter, flags, precision, value));
                self.write(text);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Expr {
        let at = self.at;
        if !matches!(self.sink, Sink::String | Sink::Function) {
            let unit = |statement| Item::Let(vec![binding(at.pattern(PatternKind::Literal(Literal::Unit)), statement)]);
            return at.block(self.pieces.into_iter().map(unit).collect(), at.unit());
        }
        let first = if self.pieces.is_empty() { at.literal(Literal::Str([].into())) } else { self.pieces.remove(0) };
        let text = self.pieces.into_iter().fold(first, |text, piece| at.stdlib("^", vec![text, piece]));
        if self.sink == Sink::Function { at.apply(at.var(TARGET), vec![text]) } else { text }
    }
}

/// The text of `value`, before it is padded.
fn convert(at: At, letter: u8, flags: &[u8], precision: Option<Expr>, value: Expr) -> Expr {
    let helper = |name, args| at.library("Printf", name, args);
    let text = match letter.to_ascii_lowercase() {
        _ if letter == b'S' => helper("quoted_string", vec![value]),
        _ if letter == b'C' => helper("quoted_char", vec![value]),
        _ if letter == b'F' => at.stdlib("string_of_float", vec![value]),
        b's' => helper("string", vec![value]),
        b'c' => helper("char", vec![value]),
        b'b' => at.stdlib("string_of_bool", vec![value]),
        b'f' => helper("fixed", vec![value, precision.unwrap_or(at.int(6))]),
        b'e' => helper("exponential", vec![value, precision.unwrap_or(at.int(6))]),
        b'g' => helper("general", vec![value, precision.unwrap_or(at.int(6))]),
        integer => {
            let mut digits = match integer {
                b'x' => helper("unsigned", vec![at.int(16), value]),
                b'o' => helper("unsigned", vec![at.int(8), value]),
                b'u' => helper("unsigned", vec![at.int(10), value]),
                _ => at.stdlib("string_of_int", vec![value]),
            };
            if let Some(precision) = precision {
                digits = helper("at_least_digits", vec![precision, digits]);
            }
            let prefix: &[u8] = if integer == b'x' { b"0x" } else { b"0" };
            if flags.contains(&b'#') && b"xo".contains(&integer) {
                digits = helper("prefixed", vec![at.literal(Literal::Str(prefix.into())), digits]);
            }
            digits
        }
    };
    let text = if b"XEG".contains(&letter) { at.library("String", "uppercase_ascii", vec![text]) } else { text };
    match b"+ ".iter().find(|sign| flags.contains(sign) && b"difFeEgG".contains(&letter)) {
        Some(&sign) => helper("signed", vec![at.literal(Literal::Str([sign].into())), text]),
        None => text,
    }
}

fn pad(at: At, letter: u8, flags: &[u8], width: Option<Expr>, text: Expr) -> Expr {
    // OCaml ignores the width of a character.
    let Some(width) = width.filter(|_| !b"cC".contains(&letter)) else { return text };
    let helper = if flags.contains(&b'-') {
        "align_left"
    } else if flags.contains(&b'0') && !b"sSbB".contains(&letter) {
        "pad_with_zeros"
    } else {
        "align_right"
    };
    at.library("Printf", helper, vec![width, text])
}
