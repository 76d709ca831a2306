//! The half of a format that prints. It does nothing until its last argument arrives.

use super::parse::{self, Conversion, INTEGERS, Number, Piece};
use crate::error::Result;
use crate::syntax::ast::{Expr, ExprKind, IntSize, Item, Literal, Path, Pattern, PatternKind};
use crate::syntax::sugar::{At, binding};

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

    pub fn function(self) -> &'static str {
        let names = ["printf", "eprintf", "sprintf", "fprintf", "bprintf", "ksprintf"];
        names.into_iter().find(|name| Sink::of(name) == Some(self)).expect("every sink has a function")
    }

    pub fn arguments_before_format(self) -> usize {
        usize::from(matches!(self, Sink::Channel | Sink::Buffer | Sink::Function))
    }
}

/// The name by which the result of [`expand`] refers to the argument before the format.
pub const TARGET: &str = "%target";

/// The parameters of the function that a format becomes.
struct Arguments {
    at: At,
    params: Vec<Pattern>,
}

/// A direct call of one of `Printf`'s functions.
pub fn expand(at: At, sink: Sink, format: &[u8]) -> Result<Expr> {
    let channel = |name| at.expr(ExprKind::Var(Path::library("Stdlib", name)));
    // What `%a` and `%t` give to their functions.
    let target = || match sink {
        Sink::Stdout => channel("stdout"),
        Sink::Stderr => channel("stderr"),
        Sink::Channel | Sink::Buffer => at.var(TARGET),
        Sink::String | Sink::Function => at.unit(),
    };
    let write = |text| match sink {
        Sink::Stdout => at.stdlib("print_string", vec![text]),
        Sink::Stderr => at.stdlib("prerr_string", vec![text]),
        Sink::Channel => at.stdlib("output_string", vec![target(), text]),
        Sink::Buffer => at.library("Buffer", "add_string", vec![target(), text]),
        Sink::String | Sink::Function => text,
    };
    let has_channel = matches!(sink, Sink::Stdout | Sink::Stderr | Sink::Channel);
    let mut arguments = Arguments { at, params: vec![] };
    // Strings to join, or statements that write, as the sink requires.
    let mut parts = vec![];
    for piece in parse::without_directives(&parse::pieces(format, at.0)?) {
        match &piece {
            Piece::Flush => parts.extend(has_channel.then(|| at.stdlib("flush", vec![target()]))),
            Piece::Conversion(Conversion { letter: letter @ (b'a' | b't'), .. }) => {
                parts.push(arguments.call_printer(*letter, target()));
            }
            _ => parts.push(write(arguments.text(&piece))),
        }
    }
    let unit = |statement| Item::Let(vec![binding(at.pattern(PatternKind::Literal(Literal::Unit)), statement)]);
    let body = match sink {
        Sink::String => joined(at, parts),
        Sink::Function => at.apply(at.var(TARGET), vec![joined(at, parts)]),
        _ => at.block(parts.into_iter().map(unit).collect(), at.unit()),
    };
    Ok(at.fun(arguments.params, body))
}

/// `fun k pieces argument… -> k (… :: pieces)`.
pub fn gathering(at: At, pieces: &[Piece]) -> Expr {
    let mut arguments = Arguments { at, params: vec![at.binder("%k"), at.binder("%pieces")] };
    let make = |module, name, argument: Option<Expr>| {
        at.expr(ExprKind::Construct(Path::library(module, name), argument.map(Box::new)))
    };
    let mut gathered = at.var("%pieces");
    for piece in pieces {
        let made = match piece {
            Piece::Flush => make("Formats", "Flush", None),
            Piece::Directive(_) => make("Formats", "Directive", Some(arguments.text(piece))),
            Piece::Conversion(Conversion { letter: letter @ (b'a' | b't'), .. }) => {
                let call = arguments.call_printer(*letter, at.var(TARGET));
                make("Formats", "Printer", Some(at.fun(vec![at.binder(TARGET)], call)))
            }
            _ => make("Formats", "Text", Some(arguments.text(piece))),
        };
        gathered = make("Stdlib", "::", Some(at.expr(ExprKind::Tuple(vec![made, gathered]))));
    }
    at.fun(arguments.params, at.apply(at.var("%k"), vec![gathered]))
}

fn joined(at: At, parts: Vec<Expr>) -> Expr {
    parts.into_iter().reduce(|text, part| at.stdlib("^", vec![text, part])).unwrap_or_else(|| at.string(b""))
}

impl Arguments {
    fn next(&mut self) -> Expr {
        let name = format!("%{}", self.params.len());
        self.params.push(self.at.binder(&name));
        self.at.var(&name)
    }

    fn number(&mut self, number: Option<Number>) -> Option<Expr> {
        number.map(|number| if let Number::Written(value) = number { self.at.int(value) } else { self.next() })
    }

    /// `%a` or `%t`.
    fn call_printer(&mut self, letter: u8, target: Expr) -> Expr {
        let printer = self.next();
        let args = std::iter::once(target).chain((letter == b'a').then(|| self.next())).collect();
        self.at.apply(printer, args)
    }

    fn text(&mut self, piece: &Piece) -> Expr {
        let at = self.at;
        match piece {
            Piece::Text(text) => at.string(text),
            Piece::At => at.string(b"@"),
            Piece::Flush => at.string(b""),
            Piece::Directive(inner) => joined(at, inner.iter().map(|piece| self.text(piece)).collect()),
            Piece::Conversion(conversion) => self.padded(conversion),
        }
    }

    fn padded(&mut self, conversion: &Conversion) -> Expr {
        let at = self.at;
        let &Conversion { ref flags, width, precision, size, letter, .. } = conversion;
        let cannot_print = |mark| at.library("Formats", "cannot_print", vec![at.string(&[b'%', mark])]);
        if flags.contains(&b'_') {
            return cannot_print(b'_');
        }
        let width = self.number(width);
        let precision = self.number(precision);
        let mut value = self.next();
        if b"[rat".contains(&letter) {
            return cannot_print(letter);
        }
        if let Some(size) = size {
            value = at.library(size.module(), "to_int", vec![value]);
        }
        if size == Some(IntSize::Int32) && !b"di".contains(&letter) {
            value = at.stdlib("land", vec![value, at.int(u32::MAX.into())]);
        }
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
        match width.filter(|_| !b"cC".contains(&letter)) {
            Some(width) => at.library("Conversions", padding, vec![width, text]),
            None => text,
        }
    }
}

/// The text of `value`, before it is padded.
fn convert(at: At, letter: u8, flags: &[u8], precision: Option<Expr>, value: Expr) -> Expr {
    let helper = |name, args| at.library("Conversions", name, args);
    let string = |bytes: &[u8]| at.string(bytes);
    let sign = b"+ ".iter().find(|sign| flags.contains(sign)).map(|&sign| string(&[sign]));
    let is_alternate = flags.contains(&b'#');
    let digits = |usual| precision.clone().unwrap_or(at.int(usual));
    let mut text = match letter {
        b'S' => return helper("quoted_string", vec![value]),
        b'C' => return helper("quoted_char", vec![value]),
        b's' => return helper("string", vec![value]),
        b'c' => return helper("char", vec![value]),
        b'b' | b'B' => return at.stdlib("string_of_bool", vec![value]),
        b'F' if is_alternate => {
            return helper("hexadecimal_literal", vec![sign.unwrap_or(string(b"")), value, digits(-1)]);
        }
        b'F' => return helper("literal", vec![sign.unwrap_or(string(b"")), value, digits(12)]),
        b'f' => helper("fixed", vec![value, digits(6)]),
        b'e' | b'E' => helper("exponential", vec![value, digits(6)]),
        b'g' | b'G' => helper("general", vec![value, digits(6)]),
        b'h' | b'H' => helper("hexadecimal", vec![value, digits(-1)]),
        b'x' | b'X' => helper("unsigned", vec![at.int(16), value]),
        b'o' => helper("unsigned", vec![at.int(8), value]),
        b'u' | b'n' | b'l' | b'N' | b'L' => helper("unsigned", vec![at.int(10), value]),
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
    if b"XEGH".contains(&letter) { at.library("String", "uppercase_ascii", vec![text]) } else { text }
}
