//! What is at one place of a program, for an editor.

use crate::error::Result;
use crate::source::Source;
use crate::span::{File, Span};
use crate::syntax::lexer::{self, Token};
use crate::{syntax, typing};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inspection {
    /// The smallest expression or pattern there, and its type. After a type error, only a name has one.
    pub typed: Option<(seck_spec::Span, String)>,
    /// Where the name there is defined, unless that is in the library.
    pub definition: Option<Definition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// None for the main file.
    pub file: Option<String>,
    pub span: seck_spec::Span,
}

/// `offset` is a byte of `text`, which is the main file.
pub fn inspect(text: &str, source: &Source, offset: usize) -> Result<Inspection> {
    let touches = |(_, span): &(Token, Span)| (span.start as usize..=span.end as usize).contains(&offset);
    let tokens = lexer::tokens(text, File::MAIN, 0)?.into_iter().filter(|(token, _)| !matches!(token, Token::End));
    // Between a name and a bracket, the cursor is on the name.
    let at_cursor = tokens.filter(touches).max_by_key(|(token, _)| !spelling(token).is_empty());
    let Some((token, span)) = at_cursor else { return Ok(Inspection::default()) };
    let word = spelling(&token);
    let syntax::Parsed { items, size, .. } = syntax::Text::all(text, File::MAIN).implementation()?;
    let found = typing::probe(&items, size, source, word, span.start..span.end);
    let definition = found.declaration.map(|around| Definition {
        file: (around.file != File::MAIN).then(|| source.name(around).to_string()),
        span: source.locate(find_name(&source.text(around.file), word, around).unwrap_or(around)),
    });
    // The type of a whole record or application would be taken for that of a field or a module in it.
    let is_about_word = |(typed, _): &(Span, String)| match token {
        Token::Lower(_) => typed.end == span.end,
        Token::Upper(_) => !text[span.end as usize..].starts_with('.'),
        _ => true,
    };
    let typed = found.typed.filter(is_about_word).map(|(span, ty)| (source.locate(span), ty));
    Ok(Inspection { typed, definition })
}

/// Empty unless `token` could be a name or an operator.
fn spelling<'a>(token: &Token<'a>) -> &'a str {
    match *token {
        Token::Lower(word) | Token::Upper(word) => word,
        Token::Symbol(word) if !word.starts_with(['(', ')', '[', ']', '{', '}', ',', ';', '.']) => word,
        _ => "",
    }
}

/// The first `name` within `around`, or else the last before it. A module that is a file has neither.
fn find_name(text: &str, name: &str, around: Span) -> Option<Span> {
    let tokens = lexer::tokens(text, around.file, 0).ok()?;
    let mut spans = tokens.iter().filter(|(token, _)| spelling(token) == name).map(|&(_, span)| span);
    let within = spans.clone().find(|span| around.start <= span.start && span.end <= around.end);
    within.or_else(|| spans.rfind(|span| span.end <= around.start))
}
