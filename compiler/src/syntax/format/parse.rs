//! Reads the text of a format.

use seck_spec::Code;

use crate::error::{Error, Result};
use crate::span::Span;
use crate::syntax::MAX_DEPTH;
use crate::syntax::ast::IntSize;

/// The conversions of integers.
pub const INTEGERS: &[u8] = b"diuxXo";

#[derive(Clone)]
pub enum Piece {
    Text(Vec<u8>),
    /// `%@`, which is never part of a directive.
    At,
    /// `%!`.
    Flush,
    Conversion(Conversion),
    /// What begins with `@` and means something to `Format`. Its angle brackets may hold conversions.
    Directive(Vec<Piece>),
}

#[derive(Clone, Copy)]
pub enum Number {
    Written(i64),
    /// `*`.
    Argument,
}

#[derive(Clone)]
pub struct Conversion {
    pub flags: Vec<u8>,
    pub width: Option<Number>,
    pub precision: Option<Number>,
    pub size: Option<IntSize>,
    pub letter: u8,
    /// For `%[`: 1 at each byte that it accepts, and 0 at the others.
    pub set: Vec<u8>,
}

struct Reader<'a> {
    rest: &'a [u8],
    span: Span,
    /// How many pieces and arguments there have been.
    parts: usize,
}

pub fn pieces(text: &[u8], span: Span) -> Result<Vec<Piece>> {
    Reader { rest: text, span, parts: 0 }.pieces(true)
}

/// The pieces as `Printf` and `Scanf` see them, to whom a directive is text.
pub fn without_directives(pieces: &[Piece]) -> Vec<Piece> {
    let mut flat = vec![];
    for piece in pieces {
        let inner = if let Piece::Directive(inner) = piece { &inner[..] } else { std::slice::from_ref(piece) };
        inner.iter().for_each(|piece| push(&mut flat, piece.clone()));
    }
    flat
}

fn push(pieces: &mut Vec<Piece>, piece: Piece) {
    match (pieces.last_mut(), piece) {
        (Some(Piece::Text(text)), Piece::Text(more)) => text.extend(more),
        (_, piece) => pieces.push(piece),
    }
}

impl<'a> Reader<'a> {
    fn eat(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.rest.split_first().filter(|(first, _)| choices.contains(first))?;
        self.rest = rest;
        Some(first)
    }

    fn take(&mut self, count: usize) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(count);
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.rest.iter().take_while(|&&byte| wanted(byte)).count())
    }

    fn pieces(&mut self, has_directives: bool) -> Result<Vec<Piece>> {
        let mut pieces = vec![];
        while !self.rest.is_empty() {
            let piece = if self.eat(b"%").is_some() {
                self.conversion()?
            } else if has_directives && self.rest[0] == b'@' {
                Some(self.directive()?)
            } else {
                Some(Piece::Text(self.take_while(|byte| byte != b'%' && (byte != b'@' || !has_directives)).into()))
            };
            self.parts += if matches!(piece, Some(Piece::Conversion(_))) { 2 } else { 1 };
            if self.parts > MAX_DEPTH {
                let message = format!("the limit on the parts of a format is {MAX_DEPTH}, and this is past it");
                return Err(Error::new(Code::NestingTooDeep, self.span, message));
            }
            piece.into_iter().for_each(|piece| push(&mut pieces, piece));
        }
        Ok(pieces)
    }

    fn directive(&mut self) -> Result<Piece> {
        // The length up to the `>` that closes a `<` at `start`, if what is between them is allowed.
        let bracketed = |start: usize, is_allowed: fn(u8) -> bool| {
            let inside = self.rest.get(start..)?.strip_prefix(b"<")?;
            let length = inside.iter().take_while(|&&byte| byte != b'>' && is_allowed(byte)).count();
            crate::meter::charge(length / 8);
            (inside.get(length) == Some(&b'>')).then_some(start + length + 2)
        };
        let in_numbers = |byte: u8| byte.is_ascii_digit() || b" -".contains(&byte);
        let length = match self.rest {
            [_, b'[' | b'{', ..] => bracketed(2, |_| true).unwrap_or(2),
            [_, b';', ..] => bracketed(2, in_numbers).unwrap_or(2),
            [_, b']' | b'}' | b',' | b' ' | b'.' | b'\n' | b'?' | b'@', ..] => 2,
            [_, b'%', b'%', ..] => 3,
            _ => bracketed(1, in_numbers).unwrap_or(1),
        };
        let mut inner = Reader { rest: self.take(length), ..*self };
        let pieces = inner.pieces(false)?;
        self.parts = inner.parts;
        Ok(if length == 1 { Piece::Text(b"@".into()) } else { Piece::Directive(pieces) })
    }

    /// A width or a precision.
    fn number(&mut self) -> Option<Number> {
        if self.eat(b"*").is_some() {
            self.parts += 1;
            return Some(Number::Argument);
        }
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let value = digits.iter().fold(0i64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
        (!digits.is_empty()).then_some(Number::Written(value))
    }

    /// After `%`. Nothing for `%,`, which only separates.
    fn conversion(&mut self) -> Result<Option<Piece>> {
        let flags = self.take_while(|byte| b"-0+ #_".contains(&byte)).to_vec();
        let width = self.number();
        let precision = self.eat(b".").map(|_| self.number().unwrap_or(Number::Written(0)));
        let size = match self.rest {
            &[size, letter, ..] if INTEGERS.contains(&letter) => IntSize::of_suffix(size),
            _ => None,
        };
        self.take(usize::from(size.is_some()));
        let Some(letter) = self.eat(b"diuxXosScCbBfFeEgGhHatr[nlNL%@!,") else {
            let found = seck_spec::text::quote(&[b"%", &self.rest[..self.rest.len().min(1)]].concat());
            return Err(Error::new(Code::SourceInvalid, self.span, format!("the conversion {found} is not supported")));
        };
        Ok(Some(match letter {
            b',' => return Ok(None),
            b'%' => Piece::Text(b"%".into()),
            b'@' => Piece::At,
            b'!' => Piece::Flush,
            _ => {
                let set = if letter == b'[' { self.set()? } else { vec![] };
                Piece::Conversion(Conversion { flags, width, precision, size, letter, set })
            }
        }))
    }

    /// After `%[`. A `]` that comes first is a member.
    fn set(&mut self) -> Result<Vec<u8>> {
        let is_negated = self.eat(b"^").is_some();
        let mut set = vec![u8::from(is_negated); 256];
        let mut is_first = true;
        loop {
            let (low, high, length) = match *self.rest {
                [] => return Err(Error::new(Code::SourceInvalid, self.span, "this format has a `%[` with no `]`")),
                [b']', ..] if !is_first => break,
                [b'%', escaped @ (b'%' | b'@'), ..] => (escaped, escaped, 2),
                [low, b'-', high, ..] if high != b']' => (low, high, 3),
                [only, ..] => (only, only, 1),
            };
            (low..=high).for_each(|member| set[usize::from(member)] = u8::from(!is_negated));
            self.take(length);
            is_first = false;
        }
        self.take(1);
        Ok(set)
    }
}
