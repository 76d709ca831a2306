//! Text as tokens, with its brackets matched and its lines found.

use seck_spec::text::{escape, excerpt};
use seck_spec::{Code, Diagnostic, Limits, Span};

use crate::lexer::{self, Kind};

/// A run stops once it has found this many errors.
pub const MAX_ERRORS: usize = 20;

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub start: u32,
    pub end: u32,
    /// The index of the bracket that closes this one; for any other token, its own.
    last: u32,
}

pub struct Source<'s> {
    pub text: &'s str,
    /// The last is the end of the file.
    pub tokens: Vec<Token>,
    line_starts: Vec<u32>,
}

impl<'s> Source<'s> {
    pub fn read(text: &'s str, limits: &Limits) -> Result<Source<'s>, Vec<Diagnostic>> {
        limits.check_input(text.len()).map_err(|error| vec![error])?;
        let ends = text.match_indices(lexer::is_line_end).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        let line_starts = [0].into_iter().chain(ends.map(|(at, _)| at as u32 + 1)).collect();
        let mut source = Source { text, tokens: Vec::new(), line_starts };
        let errors = source.tokenise();
        if !errors.is_empty() {
            return Err(errors);
        }
        source.match_brackets().map_err(|error| vec![error])?;
        Ok(source)
    }

    fn tokenise(&mut self) -> Vec<Diagnostic> {
        let text = self.text;
        let offset = |rest: &str| (text.len() - rest.len()) as u32;
        let mut errors = Vec::new();
        let mut rest = text;
        while errors.len() < MAX_ERRORS {
            let here = lexer::skip_space(rest);
            let starts_line = self.tokens.is_empty() || rest[..rest.len() - here.len()].contains(lexer::is_line_end);
            let (start, last) = (offset(here), self.tokens.len() as u32);
            let Some(first) = here.chars().next() else {
                self.tokens.push(Token { kind: Kind::EndOfFile, starts_line, start, end: start, last });
                break;
            };
            if let Some((after, kind)) = lexer::token(here) {
                self.tokens.push(Token { kind, starts_line, start, end: offset(after), last });
                rest = after;
            } else {
                errors.push(stray(first).at(self.span_of_bytes(start, start + first.len_utf8() as u32)));
                rest = here.trim_start_matches(|c| !lexer::is_line_end(c));
            }
        }
        errors
    }

    fn match_brackets(&mut self) -> seck_spec::Result<()> {
        let mut open: Vec<u32> = Vec::new();
        for at in 0..self.tokens.len() {
            let kind = self.kind(at);
            if kind.closer().is_some() {
                open.push(at as u32);
            } else if kind.is_closer() || kind == Kind::EndOfFile {
                match open.pop().map(|opener| opener as usize) {
                    Some(opener) if self.kind(opener).closer() == Some(kind) => self.tokens[opener].last = at as u32,
                    Some(opener) => return Err(self.unclosed(opener, at)),
                    None if kind == Kind::EndOfFile => {}
                    None => {
                        let message = format!("this {} closes nothing", self.describe(at));
                        return Err(Diagnostic::new(Code::UnexpectedToken, message).at(self.span(at)));
                    }
                }
            }
        }
        Ok(())
    }

    fn unclosed(&self, opener: usize, found: usize) -> Diagnostic {
        let message = format!("this {} is not closed before {}", self.describe(opener), self.describe(found));
        let error = Diagnostic::new(Code::UnexpectedToken, message).at(self.span(opener));
        if self.kind(found).is_closer() { error.related(self.span(found), "this does not match it") } else { error }
    }

    fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.token(at).kind
    }

    pub fn text(&self, at: usize) -> &'s str {
        let token = self.token(at);
        &self.text[token.start as usize..token.end as usize]
    }

    /// The bracket that closes the one at `at`.
    pub fn closer(&self, at: usize) -> usize {
        self.token(at).last as usize
    }

    /// The token after the one at `at` and all that it encloses.
    pub fn skip(&self, at: usize) -> usize {
        self.closer(at) + 1
    }

    /// Whether the token comes after `;` or `}`, or begins a line that does not carry on the one before.
    pub fn starts_statement(&self, at: usize) -> bool {
        let Some(before) = at.checked_sub(1).map(|before| self.kind(before)) else { return true };
        self.kind(at) == Kind::Name
            && (matches!(before, Kind::Semicolon | Kind::CloseBrace)
                || self.token(at).starts_line && !before.is_infix())
    }

    /// The token as a message names it.
    pub fn describe(&self, at: usize) -> String {
        match self.kind(at) {
            Kind::EndOfFile => "the end of the file".into(),
            _ => format!("`{}`", excerpt(self.text(at))),
        }
    }

    pub fn span(&self, at: usize) -> Span {
        self.span_of(at, at)
    }

    /// From the token `first` through the token `last`.
    pub fn span_of(&self, first: usize, last: usize) -> Span {
        self.span_of_bytes(self.token(first).start, self.token(last.max(first)).end)
    }

    pub fn span_of_bytes(&self, start: u32, end: u32) -> Span {
        let line = self.line_starts.partition_point(|&line_start| line_start <= start);
        Span { line: line as u32, column: start - self.line_starts[line - 1], length: end - start }
    }
}

pub fn not_utf8() -> Diagnostic {
    Diagnostic::new(Code::Encoding, "this is a byte that is not UTF-8, which may stand only in a comment")
        .help("save the file as UTF-8; in a string, write a single byte as `\\xHH`")
}

fn stray(c: char) -> Diagnostic {
    let help = match c {
        '\u{fffd}' => return not_utf8(),
        '"' => {
            return Diagnostic::new(Code::BadLiteral, "this string is not closed on its line")
                .help("write a line end inside a string as `\\n`");
        }
        '\'' => "a type variable is written `'a`, and a character `'a'` or `'\\n'`",
        '‘' | '’' | '“' | '”' => "an editor has curled this quotation mark; use `'` or `\"`",
        '–' | '—' | '−' => "use the plain `-`",
        '\u{1b}' => "it begins a terminal's colour code; save the text without colours",
        '#' | '/' => "comments begin with `//`",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => "it is invisible; delete it",
        _ => "it may stand only in a comment or a string",
    };
    let message = format!("unexpected character `{}` (U+{:04X})", escape(&c.to_string()), c as u32);
    Diagnostic::new(Code::UnexpectedToken, message).help(help)
}
