//! Takes attributes out of the tokens, so that they may stand anywhere and the grammar need not know of them.

use seck_spec::Code;
use seck_spec::text::excerpt;

use super::lexer::Token;
use crate::error::{Error, Result};
use crate::span::Span;

/// Those that mean something to a program, and those of OCaml that do not change what a program does.
const KNOWN: &str = "export capability raises test alert boxed deprecated deprecated_mutable doc explicit_arity immediate \
    immediate64 inline inlined local noalloc ocaml poll ppwarning since specialise specialised tail_mod_cons tailcall \
    text unboxed unroll unrolled untagged warn_on_literal_pattern warnerror warning";

/// `[@name payload]`.
pub struct Attribute<'a> {
    pub name: &'a str,
    /// With the closing bracket, which is what stops a parser that reads it.
    pub payload: Tokens<'a>,
    /// Written with one `@`, so that it belongs to an expression, a pattern or a type, or follows a keyword.
    pub is_inner: bool,
    /// The position of the token after it.
    pub before: usize,
    span: Span,
}

pub type Tokens<'a> = Vec<(Token<'a>, Span)>;

pub fn extract(tokens: Tokens<'_>) -> Result<(Tokens<'_>, Vec<Attribute<'_>>)> {
    let is_opener = |token: &Token| matches!(token, Token::Symbol("[@" | "[@@" | "[@@@"));
    if !tokens.iter().any(|(token, _)| is_opener(token)) {
        return Ok((tokens, vec![]));
    }
    let is_word =
        |(token, _): &(Token, Span)| !matches!(token, Token::Symbol(it) if !it.starts_with(char::is_alphabetic));
    let mut kept = Vec::with_capacity(tokens.len());
    let mut attributes = vec![];
    let mut tokens = tokens.into_iter();
    while let Some((token, start)) = tokens.next() {
        if !is_opener(&token) {
            kept.push((token, start));
            continue;
        }
        let Some((Token::Lower(name) | Token::Upper(name) | Token::Symbol(name), span)) = tokens.next().filter(is_word)
        else {
            return Err(Error::new(Code::UnexpectedToken, start, "expected the name of an attribute after this"));
        };
        let mut payload = vec![];
        let mut open = 1;
        while open > 0 {
            let Some((inner, place)) = tokens.next() else {
                return Err(Error::new(Code::UnexpectedToken, start, "this attribute is never closed"));
            };
            match inner {
                Token::Symbol("[" | "[@" | "[@@" | "[@@@") => open += 1,
                Token::Symbol("]") => open -= 1,
                _ => {}
            }
            payload.push((inner, place));
        }
        attributes.push(Attribute { name, payload, is_inner: token == Token::Symbol("[@"), before: kept.len(), span });
    }
    Ok((kept, attributes))
}

pub fn warn_of_unknown(attributes: &[Attribute]) -> Vec<Error> {
    let warn = |attribute: &Attribute| {
        let message = format!("the attribute `{}` is unknown, and is ignored", excerpt(attribute.name));
        Error::new(Code::SourceInvalid, attribute.span, message)
            .note("the attributes that have a meaning are `export`, `capability`, `raises` and `test`")
    };
    attributes.iter().filter(|attribute| !KNOWN.split(' ').any(|known| known == attribute.name)).map(warn).collect()
}
