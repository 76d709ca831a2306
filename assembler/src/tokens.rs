//! The tokens of text that may be half written, for editors and the REPL.

use std::ops::Range;

use crate::lexer::{self, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    Name,
    /// A type variable or an effect variable.
    Variable,
    Number,
    String,
    Comment,
    Symbol,
    /// A character that begins no token, or a string that is not closed.
    Stray,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    pub kind: TokenKind,
    pub bytes: Range<usize>,
}

/// Every token and comment of `text`, whatever is wrong with it.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let here = rest.trim_start_matches(lexer::is_space);
        let first = here.chars().next()?;
        let next_line = || here.trim_start_matches(|c| !lexer::is_line_end(c));
        let kind;
        (rest, kind) = match lexer::token(here) {
            _ if here.starts_with("//") => (next_line(), TokenKind::Comment),
            Some((after, Kind::Name)) => (after, TokenKind::Name),
            Some((after, Kind::TypeVariable | Kind::EffectVariable)) => (after, TokenKind::Variable),
            Some((after, Kind::Number)) => (after, TokenKind::Number),
            Some((after, Kind::String | Kind::Character)) => (after, TokenKind::String),
            Some((after, _)) => (after, TokenKind::Symbol),
            None if first == '"' => (next_line(), TokenKind::Stray),
            None => (&here[first.len_utf8()..], TokenKind::Stray),
        };
        Some(Token { kind, bytes: text.len() - here.len()..text.len() - rest.len() })
    })
}

/// The closing brackets that `text` still needs, the outermost first, and the tokens that nothing could make right.
fn faults(text: &str) -> (Vec<char>, Vec<Range<usize>>) {
    let mut needed = Vec::new();
    let mut wrong = Vec::new();
    for Token { kind, bytes } in tokens(text) {
        match &text[bytes.clone()] {
            "(" => needed.push((')', bytes)),
            "[" => needed.push((']', bytes)),
            "{" => needed.push(('}', bytes)),
            closer @ (")" | "]" | "}") => {
                // Braces are more likely to be right than the brackets inside them.
                while closer == "}" && needed.last().is_some_and(|(wanted, _)| *wanted != '}') {
                    wrong.extend(needed.pop().map(|(_, opener)| opener));
                }
                if needed.pop_if(|(wanted, _)| closer.starts_with(*wanted)).is_none() {
                    wrong.push(bytes);
                }
            }
            _ if kind == TokenKind::Stray => wrong.push(bytes),
            _ => {}
        }
    }
    (needed.into_iter().map(|(closer, _)| closer).collect(), wrong)
}

/// Whether `text` has an open bracket that more text could close.
pub fn is_unfinished(text: &str) -> bool {
    let (needed, wrong) = faults(text);
    !needed.is_empty() && wrong.is_empty()
}

/// `text` with spaces for its stray characters and brackets, and closing brackets added. Every position stays the same.
pub fn with_brackets_mended(text: &str) -> String {
    let (needed, wrong) = faults(text);
    let mut mended = text.to_string();
    for bytes in wrong {
        mended.replace_range(bytes.clone(), &" ".repeat(bytes.len()));
    }
    mended.push('\n');
    mended.extend(needed.into_iter().rev());
    mended
}
