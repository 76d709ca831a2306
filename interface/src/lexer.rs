//! The few tokens of OCaml that an interface needs.

use seck_spec::text::{MAX_NAME, escape};
use seck_spec::{Code, Diagnostic, Result, Span};

/// OCaml's, and the one that seck's ML adds.
const KEYWORDS: &str = "_ and as asr assert begin class constraint do done downto else end exception external false \
    for fun function functor if in include inherit initializer land lazy let letfun lor lsl lsr lxor match method mod \
    module mutable new nonrec object of open or private rec sig struct then to true try type val virtual when while with";

/// The longest first.
const SYMBOLS: [&str; 5] = ["[@@@", "[@@", "[@", "->", ";;"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Lower,
    Upper,
    /// `'a`, with its quote.
    Variable,
    /// With its quotes.
    String,
    Keyword,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, message).at(self.span)
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    line: u32,
    column: u32,
    /// Whether a `"` in a comment was never closed, so that no later one can be.
    has_unclosed_quote: bool,
}

/// Whether `text` can name a value, a type or a field.
pub fn is_lower_name(text: &str) -> bool {
    is_one_token(text, Kind::Lower)
}

/// Whether `text` can name a constructor or an exception.
pub fn is_upper_name(text: &str) -> bool {
    is_one_token(text, Kind::Upper)
}

fn is_one_token(text: &str, kind: Kind) -> bool {
    Lexer::new(text).next().is_ok_and(|token| token.kind == kind && token.text == text)
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn name_length(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'')).count()
}

/// Of the string that `text` begins with, if it is closed.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { rest: text.trim_start_matches('\u{feff}'), line: 1, column: 0, has_unclosed_quote: false }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.skip_space()?;
        let bytes = self.rest.as_bytes();
        let (kind, length) = match *bytes {
            [] => (Kind::End, 0),
            [first, ..] if starts_name(first) => {
                let word = &self.rest[..name_length(bytes)];
                let kind = if first.is_ascii_uppercase() { Kind::Upper } else { Kind::Lower };
                (if KEYWORDS.split(' ').any(|keyword| keyword == word) { Kind::Keyword } else { kind }, word.len())
            }
            [b'\'', second, ..] if second.is_ascii_alphabetic() => (Kind::Variable, name_length(bytes)),
            [b'"', ..] => {
                let unclosed = || self.error(Code::BadLiteral, "this string is never closed".into(), 1);
                (Kind::String, string_length(bytes).ok_or_else(unclosed)?)
            }
            [first, ..] if first.is_ascii_graphic() => {
                (Kind::Symbol, SYMBOLS.iter().find(|symbol| self.rest.starts_with(**symbol)).map_or(1, |it| it.len()))
            }
            _ => return Err(self.stray()),
        };
        if kind != Kind::String && length > MAX_NAME {
            return Err(self.error(Code::UnexpectedToken, format!("a name has at most {MAX_NAME} bytes"), length));
        }
        let token = Token { kind, text: &self.rest[..length], span: self.span(length) };
        self.advance(length);
        Ok(token)
    }

    fn span(&self, length: usize) -> Span {
        Span { line: self.line, column: self.column, length: length as u32 }
    }

    fn error(&self, code: Code, message: String, length: usize) -> Diagnostic {
        Diagnostic::new(code, message).at(self.span(length))
    }

    fn stray(&self) -> Diagnostic {
        let c = self.rest.chars().next().unwrap_or_default();
        let message = format!("unexpected character `{}` (U+{:04X})", escape(&c.to_string()), c as u32);
        self.error(Code::UnexpectedToken, message, c.len_utf8()).help("outside its comments, an interface is ASCII")
    }

    /// A line ends with LF, CRLF or CR.
    fn advance(&mut self, length: usize) {
        let bytes = self.rest.as_bytes();
        for at in 0..length {
            self.column += 1;
            if bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n') {
                self.line += 1;
                self.column = 0;
            }
        }
        self.rest = &self.rest[length..];
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            let after = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.advance(self.rest.len() - after.len());
            if !self.rest.starts_with("(*") {
                return Ok(());
            }
            let length = self.comment_length();
            let unclosed = || self.error(Code::UnexpectedToken, "this comment is never closed".into(), 2);
            self.advance(length.ok_or_else(unclosed)?);
        }
    }

    /// Comments nest, and a string in one hides what would close it.
    fn comment_length(&mut self) -> Option<usize> {
        let bytes = self.rest.as_bytes();
        let mut open = 0;
        let mut at = 0;
        loop {
            at += match bytes[at..] {
                [] => return None,
                [b'(', b'*', ..] => {
                    open += 1;
                    2
                }
                [b'*', b')', ..] if open == 1 => return Some(at + 2),
                [b'*', b')', ..] => {
                    open -= 1;
                    2
                }
                [b'\'', b'"', b'\'', ..] => 3,
                [b'\'', b'\\', b'"', b'\'', ..] => 4,
                [b'"', ..] if !self.has_unclosed_quote => {
                    let length = string_length(&bytes[at..]);
                    self.has_unclosed_quote = length.is_none();
                    length.unwrap_or(1)
                }
                _ => 1,
            };
        }
    }
}
