//! The shapes of tokens.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while, take_while1};
use nom::character::complete::{char, none_of, one_of, satisfy};
use nom::combinator::{map_opt, opt, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};
use seck_spec::text::{continues_name, starts_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    TypeVariable,
    EffectVariable,
    Number,
    String,
    /// Such as `'\n'`. One that has the shape of a type variable, such as `'a'`, is lexed as that.
    Character,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenSquare,
    CloseSquare,
    Less,
    Greater,
    Comma,
    Semicolon,
    Colon,
    Dot,
    At,
    Bang,
    Bar,
    Star,
    Minus,
    Equals,
    Arrow,
    FatArrow,
    /// `∀`; the word `forall` is a name.
    Forall,
    EndOfFile,
}

impl Kind {
    /// The bracket that closes this one.
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::OpenParen => Some(Kind::CloseParen),
            Kind::OpenBrace => Some(Kind::CloseBrace),
            Kind::OpenSquare => Some(Kind::CloseSquare),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBrace | Kind::CloseSquare)
    }

    /// Whether what it is part of must go on, even past the end of the line.
    pub fn is_infix(self) -> bool {
        use Kind::*;
        matches!(self, Comma | Colon | Dot | At | Bar | Star | Equals | Arrow | FatArrow)
    }

    fn of_symbol(symbol: char) -> Option<Kind> {
        Some(match symbol {
            '(' => Kind::OpenParen,
            ')' => Kind::CloseParen,
            '{' => Kind::OpenBrace,
            '}' => Kind::CloseBrace,
            '[' => Kind::OpenSquare,
            ']' => Kind::CloseSquare,
            '<' => Kind::Less,
            '>' => Kind::Greater,
            ',' => Kind::Comma,
            ';' => Kind::Semicolon,
            ':' => Kind::Colon,
            '.' => Kind::Dot,
            '@' => Kind::At,
            '!' => Kind::Bang,
            '|' => Kind::Bar,
            '*' => Kind::Star,
            '-' => Kind::Minus,
            '=' => Kind::Equals,
            '→' => Kind::Arrow,
            '∀' => Kind::Forall,
            _ => return None,
        })
    }
}

type Lexed<'s, T> = IResult<&'s str, T, ()>;

pub fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// A stray byte-order mark is left where files have been joined.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

fn comment(input: &str) -> Lexed<'_, ()> {
    value((), (tag("//"), take_till(is_line_end))).parse(input)
}

/// What follows the white space and comments at the start of `input`.
pub fn skip_space(input: &str) -> &str {
    let mut rest = input.trim_start_matches(is_space);
    while let Ok((after, ())) = comment(rest) {
        rest = after.trim_start_matches(is_space);
    }
    rest
}

fn name(input: &str) -> Lexed<'_, Kind> {
    value(Kind::Name, (satisfy(starts_name), take_while(continues_name))).parse(input)
}

/// Takes in any letters that follow, so that `12ab` is one bad number.
fn number(input: &str) -> Lexed<'_, Kind> {
    let digits = || (satisfy(|c| c.is_ascii_digit()), take_while(|c: char| c.is_ascii_digit() || c == '_'));
    let exponent = (one_of("eE"), one_of("+-"), digits());
    let tail = take_while1(|c: char| c.is_alphanumeric() || c == '_');
    value(Kind::Number, (digits(), opt((char('.'), digits())), opt(exponent), opt(tail))).parse(input)
}

fn string(input: &str) -> Lexed<'_, Kind> {
    let piece = alt((value((), is_not("\"\\\r\n")), value((), (char('\\'), none_of("\r\n")))));
    value(Kind::String, (char('"'), many0_count(piece), char('"'))).parse(input)
}

fn character(input: &str) -> Lexed<'_, Kind> {
    let escape = (char('\\'), none_of("\r\n"), take_while(|c: char| c.is_ascii_hexdigit() || c == '{' || c == '}'));
    let content = alt((value((), escape), value((), none_of("'\\\r\n"))));
    value(Kind::Character, (char('\''), content, char('\''))).parse(input)
}

/// The token at the start of `input`, and what follows it.
pub fn token(input: &str) -> Option<(&str, Kind)> {
    let symbol = || map_opt(satisfy(|_| true), Kind::of_symbol);
    let lexed = match input.chars().next()? {
        '0'..='9' => number(input),
        '"' => string(input),
        '\'' => value(Kind::TypeVariable, (char('\''), name)).or(character).parse(input),
        '!' => alt((value(Kind::EffectVariable, (char('!'), name)), symbol())).parse(input),
        '-' | '=' => alt((value(Kind::Arrow, tag("->")), value(Kind::FatArrow, tag("=>")), symbol())).parse(input),
        _ => alt((name, symbol())).parse(input),
    };
    lexed.ok()
}
