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

/// The conversions of integers.
const INTEGERS: &[u8] = b"diuxXo";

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
                let takes_zeros = !(INTEGERS.contains(&letter) && precision.is_some() || b"sSbB".contains(&letter));
                let padding = if flags.contains(&b'-') {
                    "align_left"
                } else if flags.contains(&b'0') && takes_zeros {
                    "pad_with_zeros"
                } else {
                    "align_right"
                };
                // A precision stands in for a missing width where it has no meaning of its own.
                let stands_in = b"sSbB".contains(&letter) && !flags.contains(&b'0');
                let width = width.or_else(|| precision.clone().filter(|_| stands_in));
                let text = convert(at, letter, flags, precision, value);
                // OCaml ignores the width of a character.
                self.write(match width.filter(|_| !b"cC".contains(&letter)) {
                    Some(width) => at.library("Printf", padding, vec![width, text]),
                    None => text,
                });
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
    let string = |bytes: &[u8]| at.literal(Literal::Str(bytes.into()));
    let sign = b"+ ".iter().find(|sign| flags.contains(sign)).map(|&sign| string(&[sign]));
    let is_alternate = flags.contains(&b'#');
    let digits = |usual| precision.clone().unwrap_or(at.int(usual));
    let mut text = match letter {
        b'S' => return helper("quoted_string", vec![value]),
        b'C' => return helper("quoted_char", vec![value]),
        b's' => return helper("string", vec![value]),
        b'c' => return helper("char", vec![value]),
        b'b' | b'B' => return at.stdlib("string_of_bool", vec![value]),
        b'F' => return helper("literal", vec![sign.unwrap_or(string(b"")), value, digits(12)]),
        b'f' => helper("fixed", vec![value, digits(6)]),
        b'e' | b'E' => helper("exponential", vec![value, digits(6)]),
        b'g' | b'G' => helper("general", vec![value, digits(6)]),
        b'x' | b'X' => helper("unsigned", vec![at.int(16), value]),
        b'o' => helper("unsigned", vec![at.int(8), value]),
        b'u' => helper("unsigned", vec![at.int(10), value]),
        _ => at.stdlib("string_of_int", vec![value]),
    };
    text = match letter {
        b'x' | b'X' if is_alternate => helper("prefixed", vec![string(b"0x"), text]),
        b'o' if is_alternate => helper("prefixed", vec![string(b"0"), text]),
        b'd' | b'i' | b'u' if is_alternate => helper("in_thousands", vec![text]),
        _ => text,
    };
    if let Some(sign) = sign.filter(|_| !b"uxXo".contains(&letter)) {
        text = helper("signed", vec![sign, text]);
    }
    if let Some(precision) = precision.filter(|_| INTEGERS.contains(&letter)) {
        text = helper("at_least_digits", vec![precision, text]);
    }
    if b"XEG".contains(&letter) { at.library("String", "uppercase_ascii", vec![text]) } else { text }
}
