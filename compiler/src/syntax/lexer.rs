//! Source text to tokens, by OCaml's lexical rules.

use seck_spec::Code;

use super::ast::{IntSize, Literal};
use super::numbers;
use crate::error::{Error, Result};
use crate::span::{File, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Lower(&'a str),
    Upper(&'a str),
    TypeVar(&'a str),
    Literal(Literal),
    SizedInt(IntSize, i64),
    /// `~name:`, or with `true`, `?name:`.
    Label(&'a str, bool),
    /// A keyword, an operator or a piece of punctuation.
    Symbol(&'a str),
    End,
}

const KEYWORDS: &str = "_ and as asr assert begin class constraint do done downto else end exception external for fun \
    function functor if in include inherit initializer land lazy let letfun lor lsl lsr lxor match method mod module \
    mutable new nonrec object of open or private rec sig struct then to try type val virtual when while with";

const PUNCTUATION: [&str; 10] = ["[@@@", "[@@", "[@", "[|", "|]", ";;", "::", ":=", ":>", ".."];

/// `let*` and the like.
pub fn is_binding_operator(symbol: &str) -> bool {
    is_operator_after("let", symbol)
}

/// `and*` and the like.
pub fn is_joining_operator(symbol: &str) -> bool {
    is_operator_after("and", symbol)
}

/// What comes between an array and its bracket in `a.%(i)`.
pub fn is_index_operator(symbol: &str) -> bool {
    symbol != ".." && is_operator_after(".", symbol)
}

fn is_operator_after(start: &str, symbol: &str) -> bool {
    symbol.strip_prefix(start).is_some_and(|rest| rest.bytes().next().is_some_and(is_operator_byte))
}

fn is_operator_byte(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}

/// In the tag of a quoted string.
fn is_tag_byte(byte: u8) -> bool {
    byte.is_ascii_lowercase() || byte == b'_'
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

/// Whether the text after a `~` or a `?` is a name with a colon straight after it.
fn is_label(text: &[u8]) -> bool {
    matches!(text, [b'a'..=b'z' | b'_', ..]) && text.iter().find(|&&byte| !is_name_byte(byte)) == Some(&b':')
}

/// Whether the text after a dot is an operator with a bracket straight after it.
fn is_index(text: &[u8]) -> bool {
    text.first().is_some_and(|byte| b"!$%&*+-/:=>?@^|".contains(byte))
        && text.iter().find(|&&byte| !is_operator_byte(byte)).is_some_and(|byte| b"([{".contains(byte))
}

struct Lexer<'a> {
    /// The file, up to the end of what is being read.
    text: &'a str,
    file: File,
    at: usize,
    start: usize,
    /// Set once a comment has a `{|` that is never closed. OCaml refuses that, so the program is not written for it,
    /// and from there on braces in comments are plain text.
    has_unclosed_quote: bool,
}

/// The tokens of `text` from the byte `from`, of which the last is [`Token::End`].
pub fn tokens(text: &str, file: File, from: usize) -> Result<Vec<(Token<'_>, Span)>> {
    static KEYWORD_LIST: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    let mut lexer = Lexer {
        text,
        file,
        at: text.len() - text[from..].trim_start_matches('\u{feff}').len(),
        start: 0,
        has_unclosed_quote: false,
    };
    if text.starts_with("#!") {
        lexer.take_while(|byte| byte != b'\n');
    }
    let mut tokens: Vec<(Token, Span)> = vec![];
    loop {
        lexer.skip_blanks()?;
        let token = match lexer.token()? {
            Token::Lower("let" | "and") if lexer.rest().first().is_some_and(|byte| b"$&*+-/<=>@^|".contains(byte)) => {
                Token::Symbol(lexer.take_while(is_operator_byte))
            }
            Token::Lower(word) if KEYWORD_LIST.binary_search(&word).is_ok() => Token::Symbol(word),
            Token::Lower(word @ ("true" | "false")) => Token::Literal(Literal::Bool(word == "true")),
            Token::End => {
                let last = tokens.last().map_or(Span::NONE, |(_, span)| *span);
                tokens.push((Token::End, last));
                return Ok(tokens);
            }
            token => token,
        };
        lexer.check_encoding()?;
        tokens.push((token, lexer.span()));
    }
}

impl<'a> Lexer<'a> {
    fn span(&self) -> Span {
        Span { file: self.file, start: self.start as u32, end: self.at.min(self.text.len()) as u32, inlined: 0 }
    }

    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix.as_bytes());
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    /// Skips bytes, and gives the token so far.
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
        self.text.get(self.start..self.at).unwrap_or_default()
    }

    fn bad(&self, message: &str) -> Error {
        Error::new(Code::BadLiteral, self.span(), message)
    }

    /// Bytes that were not UTF-8 arrive as U+FFFD, and may stand only in comments.
    fn check_encoding(&self) -> Result<()> {
        if !self.text[self.start..self.at].contains('\u{fffd}') {
            return Ok(());
        }
        let error = Error::new(Code::Encoding, self.span(), "this text is not UTF-8");
        Err(error.help("save the file as UTF-8, or write the bytes as escapes such as `\\xe9`"))
    }

    fn unclosed(&self, what: &str) -> Error {
        let span = Span { end: self.start as u32 + 1, ..self.span() };
        Error::new(Code::UnexpectedToken, span, format!("this {what} is never closed"))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.at = self.text.len() - self.text[self.at..].trim_start().len();
            self.start = self.at;
            if self.is_at_line_directive() {
                self.take_while(|byte| byte != b'\n');
                continue;
            }
            let mut depth = usize::from(self.eat("(*"));
            if depth == 0 {
                return Ok(());
            }
            while depth > 0 {
                match self.rest() {
                    [] => return Err(self.unclosed("comment")),
                    [b'(', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                    [b'*', b')', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                    [b'\'', b'"', b'\'', ..] | [b'\\', b'"', b'\'', ..] => self.at += 3,
                    [b'"', ..] => {
                        self.at += 1;
                        while !self.rest().is_empty() && !self.eat("\"") {
                            self.at += 1 + usize::from(self.rest()[0] == b'\\');
                        }
                    }
                    [b'{', ..] => self.skip_quoted_in_comment(),
                    _ => self.at += 1,
                }
            }
        }
    }

    /// `# 10 "file"`, which generators write. Positions stay those of the text that is compiled.
    fn is_at_line_directive(&self) -> bool {
        let starts_line = self.at == 0 || self.text.as_bytes()[self.at - 1] == b'\n';
        let [b'#', rest @ ..] = self.rest() else { return false };
        starts_line && rest.iter().find(|byte| !b" \t".contains(byte)).is_some_and(u8::is_ascii_digit)
    }

    /// Passes a `{` in a comment, and the whole of a quoted string if it begins one.
    fn skip_quoted_in_comment(&mut self) {
        self.at += 1;
        let tag = self.rest().iter().take_while(|&&byte| is_tag_byte(byte)).count();
        if self.rest().get(tag) == Some(&b'|') && !self.has_unclosed_quote {
            let closer = format!("|{}}}", &self.text[self.at..self.at + tag]);
            let inside = self.at + tag + 1;
            match self.text[inside..].find(&closer) {
                Some(length) => self.at = inside + length + closer.len(),
                None => self.has_unclosed_quote = true,
            }
        }
    }

    fn token(&mut self) -> Result<Token<'a>> {
        let rest = self.rest();
        Ok(match rest {
            [] => Token::End,
            [b'a'..=b'z' | b'_', ..] => Token::Lower(self.take_while(is_name_byte)),
            [b'A'..=b'Z', ..] => Token::Upper(self.take_while(is_name_byte)),
            [b'0'..=b'9', ..] => self.number()?,
            [b'"', ..] => Token::Literal(self.string()?),
            [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..] => Token::Literal(self.character()?),
            [b'\'', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => Token::TypeVar(&self.take_while(is_name_byte)[1..]),
            [b'{', tag @ ..] if tag.iter().find(|&&byte| !is_tag_byte(byte)) == Some(&b'|') => {
                Token::Literal(self.quoted_string()?)
            }
            [sign @ (b'~' | b'?'), name @ ..] if is_label(name) => {
                self.at += 1;
                let name = &self.take_while(is_name_byte)[1..];
                self.at += 1;
                Token::Label(name, *sign == b'?')
            }
            [b'.', more @ ..] if is_index(more) => Token::Symbol(self.take_while(is_operator_byte)),
            _ if PUNCTUATION.iter().any(|symbol| self.eat(symbol)) => Token::Symbol(&self.text[self.start..self.at]),
            [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'.' | b'#' | b'`', ..] => {
                self.at += 1;
                Token::Symbol(&self.text[self.start..self.at])
            }
            [first, ..] if is_operator_byte(*first) => Token::Symbol(self.take_while(is_operator_byte)),
            _ => {
                let found = self.text[self.at..].chars().next().unwrap_or_default();
                self.at += found.len_utf8();
                self.check_encoding()?;
                let message = format!("the character `{}` cannot stand here", found.escape_default());
                return Err(Error::new(Code::UnexpectedToken, self.span(), message));
            }
        })
    }

    fn number(&mut self) -> Result<Token<'a>> {
        let (radix, exponent) = match self.rest() {
            [b'0', b'x' | b'X', ..] => (16, b"pP"),
            [b'0', b'o' | b'O', ..] => (8, b"  "),
            [b'0', b'b' | b'B', ..] => (2, b"  "),
            _ => (10, b"eE"),
        };
        let prefix = if radix == 10 { 0 } else { 2 };
        self.at += prefix;
        let digits = |byte: u8| char::from(byte).is_digit(radix) || byte == b'_';
        let mut is_float = false;
        if radix >= 10 {
            self.take_while(digits);
            is_float = self.eat(".");
            self.take_while(digits);
            if let [mark, b'0'..=b'9', ..] | [mark, b'+' | b'-', b'0'..=b'9', ..] = self.rest()
                && exponent.contains(mark)
            {
                is_float = true;
                self.at += 2;
            }
        }
        let text = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')[prefix..].replace('_', "");
        if is_float {
            let value = numbers::float(&text, radix).map_err(|fault| self.bad(fault))?;
            return Ok(Token::Literal(Literal::Float(value)));
        }
        let (size, value) = numbers::integer(&text, radix).map_err(|fault| self.bad(fault))?;
        Ok(size.map_or(Token::Literal(Literal::Int(value)), |size| Token::SizedInt(size, value)))
    }

    fn digits(&mut self, count: usize, radix: u32) -> Result<u32> {
        let text = self.text.get(self.at..self.at + count).filter(|text| !text.starts_with('+'));
        let value = text.and_then(|text| u32::from_str_radix(text, radix).ok());
        self.at += if value.is_some() { count } else { 0 };
        value.ok_or_else(|| self.bad("this escape lacks digits"))
    }

    /// The byte that the escape after a backslash stands for, if it is a known one.
    fn escape(&mut self) -> Result<Option<u8>> {
        let code = match self.rest().first() {
            Some(b'0'..=b'9') => self.digits(3, 10)?,
            _ if self.eat("x") => self.digits(2, 16)?,
            _ if self.eat("o") => self.digits(3, 8)?,
            letter => {
                let known = b"ntrb\\\"' ".iter().position(|known| Some(known) == letter);
                self.at += usize::from(known.is_some());
                return Ok(known.map(|at| b"\n\t\r\x08\\\"' "[at]));
            }
        };
        u8::try_from(code).map(Some).map_err(|_| self.bad("an escape must be at most 255"))
    }

    fn character(&mut self) -> Result<Literal> {
        let first = self.rest()[1];
        self.at += 2;
        match if first == b'\\' { self.escape()? } else { Some(first) } {
            Some(byte) if self.eat("'") => Ok(Literal::Char(byte)),
            _ => Err(self.bad("this is not a valid character")),
        }
    }

    fn string(&mut self) -> Result<Literal> {
        let mut bytes = vec![];
        self.at += 1;
        while !self.eat("\"") {
            if self.eat("\\\n") || self.eat("\\\r\n") {
                self.take_while(|byte| byte == b' ' || byte == b'\t');
            } else if self.eat("\\u{") {
                let code = self.digits(self.rest().iter().take_while(|byte| byte.is_ascii_hexdigit()).count(), 16)?;
                let scalar = char::from_u32(code).filter(|_| self.eat("}"));
                let scalar = scalar.ok_or_else(|| self.bad("this is not a Unicode scalar value"))?;
                bytes.extend(scalar.encode_utf8(&mut [0; 4]).as_bytes());
            } else if self.eat("\\") {
                bytes.push(self.escape()?.unwrap_or(b'\\'));
            } else {
                bytes.push(*self.rest().first().ok_or_else(|| self.unclosed("string"))?);
                self.at += 1;
            }
        }
        Ok(Literal::Str(bytes.into()))
    }

    /// `{tag|text|tag}`.
    fn quoted_string(&mut self) -> Result<Literal> {
        let closer = format!("|{}}}", &self.take_while(|byte| byte != b'|')[1..]);
        let (text, _) = self.text[self.at + 1..].split_once(&closer).ok_or_else(|| self.unclosed("string"))?;
        self.at += 1 + text.len() + closer.len();
        Ok(Literal::Str(text.as_bytes().into()))
    }
}

/// The precedence of an infix operator, and whether it groups to the right.
pub fn infix(symbol: &str) -> Option<(u8, bool)> {
    Some(match symbol {
        "|" | "->" | "|]" => return None,
        "<-" | ":=" => (1, true),
        "||" | "or" => (3, true),
        "&&" | "&" => (4, true),
        "!=" => (5, false),
        "::" => (7, true),
        "mod" | "land" | "lor" | "lxor" => (9, false),
        "lsl" | "lsr" | "asr" => (10, true),
        _ if symbol.starts_with("**") => (10, true),
        _ => match symbol.bytes().next()? {
            b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => (5, false),
            b'@' | b'^' => (6, true),
            b'+' | b'-' => (8, false),
            b'*' | b'/' | b'%' => (9, false),
            _ => return None,
        },
    })
}

pub fn is_prefix(symbol: &str) -> bool {
    symbol.starts_with('!') && symbol != "!=" || symbol.starts_with(['~', '?']) && symbol.len() > 1
}
