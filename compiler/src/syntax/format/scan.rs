//! The half of a format that `Scanf` uses.

use super::parse::{Conversion, Number, Piece, without_directives};
use crate::syntax::ast::{Expr, ExprKind, IntSize, Item, Literal, Path};
use crate::syntax::sugar::At;

/// `fun k reader… -> k (fun channel scanner -> let token… in fun receiver -> receiver token…)`.
pub fn reading(at: At, pieces: &[Piece]) -> Expr {
    let mut params = vec![at.binder("%k")];
    let mut steps = vec![];
    let mut tokens = vec![];
    let mut pieces = without_directives(pieces).into_iter().peekable();
    while let Some(piece) = pieces.next() {
        let conversion = match piece {
            Piece::Conversion(conversion) => conversion,
            other => {
                steps.extend(plain(at, &other).map(Item::Do));
                continue;
            }
        };
        let name = format!("%{}", steps.len());
        let token = match conversion.letter {
            b'r' => {
                params.push(at.binder(&format!("{name}reader")));
                at.apply(at.var(&format!("{name}reader")), vec![at.var("%channel")])
            }
            b's' | b'[' => read(at, &conversion, pieces.peek_mut().and_then(take_indication)),
            _ => read(at, &conversion, None),
        };
        steps.push(at.define(&name, token));
        // What can only be printed still has the types of its arguments, for a format that is used both ways.
        let stars = [conversion.width, conversion.precision].into_iter().flatten();
        let extra = stars.filter(|it| matches!(it, Number::Argument)).count() + usize::from(conversion.letter == b'a');
        tokens.extend((0..extra).map(|_| cannot_scan(at)));
        tokens.extend((!conversion.flags.contains(&b'_')).then(|| at.var(&name)));
    }
    let receiver = at.var("%receiver");
    let give =
        at.fun(vec![at.binder("%receiver")], if tokens.is_empty() { receiver } else { at.apply(receiver, tokens) });
    // The block keeps the reading apart from the receiver, even if there is nothing to read.
    let body = at.expr(ExprKind::Block(steps, Box::new(give)));
    at.fun(params, at.apply(at.var("%k"), vec![at.fun(vec![at.binder("%channel"), at.binder("%scanner")], body)]))
}

fn cannot_scan(at: At) -> Expr {
    at.stdlib("invalid_arg", vec![at.string(b"scanf: bad conversion")])
}

fn call(at: At, field: &str, argument: Expr) -> Expr {
    let function = at.expr(ExprKind::Field(Box::new(at.var("%scanner")), Path::library("Formats", field)));
    at.apply(function, vec![argument])
}

fn plain(at: At, piece: &Piece) -> Option<Expr> {
    match piece {
        Piece::Text(text) => (!text.is_empty()).then(|| call(at, "literal", at.string(&doubled(text)))),
        Piece::At => Some(call(at, "literal", at.string(b"@@"))),
        Piece::Flush => Some(call(at, "at_end", at.unit())),
        Piece::Conversion(_) | Piece::Directive(_) => unreachable!("it is not plain"),
    }
}

/// A scanner takes `@@` for one `@`.
fn doubled(text: &[u8]) -> Vec<u8> {
    text.iter().flat_map(|&byte| std::iter::repeat_n(byte, if byte == b'@' { 2 } else { 1 })).collect()
}

/// Removes the `@c` that says where a string ends.
fn take_indication(next: &mut Piece) -> Option<u8> {
    let Piece::Text(text) = next else { return None };
    let [b'@', stop, ..] = text[..] else { return None };
    text.drain(..2);
    Some(stop)
}

fn read(at: At, conversion: &Conversion, stop: Option<u8>) -> Expr {
    let Conversion { flags, width, precision, size, letter, set } = conversion;
    let field = match letter {
        b'a' | b't' => return cannot_scan(at),
        b's' | b'S' | b'[' => "string",
        b'c' | b'C' => "char",
        b'b' | b'B' => "bool",
        b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => "float",
        _ => "int",
    };
    let number = |number: &Option<Number>| if let Some(Number::Written(value)) = number { *value } else { -1 };
    // The zero of `%0c` has been read as a flag.
    let width = if width.is_none() && flags.contains(&b'0') { 0 } else { number(width) };
    let suffix = match size {
        None => b' ',
        Some(IntSize::Int32) => b'l',
        Some(IntSize::Int64) => b'L',
        Some(IntSize::Native) => b'n',
    };
    let description = vec![
        at.literal(Literal::Char(*letter)),
        at.literal(Literal::Char(suffix)),
        at.int(width),
        at.int(number(precision)),
        at.string(set),
        at.int(stop.map_or(-1, i64::from)),
    ];
    let token = call(at, field, at.library("Formats", "conversion", description));
    match size {
        Some(size) => at.library(size.module(), "of_int", vec![token]),
        None => token,
    }
}
