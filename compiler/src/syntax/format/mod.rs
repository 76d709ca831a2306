//! Turns a literal format into code. A direct call of `Printf` becomes a function that writes its pieces. Any other
//! format becomes a record of functions, which `library/formats.ml` describes.

mod parse;
mod print;
mod scan;

use super::ast::Expr;
use super::sugar::At;
use crate::error::Result;
pub use print::{Sink, TARGET, expand};

/// What a format is known to be for. It gets only the code that this needs.
#[derive(Clone, Copy)]
pub enum Purpose {
    Printing,
    Scanning,
    Unknown,
}

pub fn as_value(at: At, text: &[u8], purpose: Purpose) -> Result<Expr> {
    let pieces = parse::pieces(text, at.0)?;
    let source = at.string(text);
    let print = || print::gathering(at, &pieces);
    let scan = || scan::reading(at, &pieces);
    Ok(match purpose {
        Purpose::Printing => at.library("Formats", "printing", vec![source, print()]),
        Purpose::Scanning => at.library("Formats", "scanning", vec![source, scan()]),
        Purpose::Unknown => at.library("Formats", "make", vec![source, print(), scan()]),
    })
}
