//! The formatter. It keeps the tokens, the comments and the line breaks, and decides only the space around them.

use seck_spec::{Code, Diagnostic, Limits};

use crate::indent::indent;
use crate::lexer::Kind;
use crate::source::{Source, Token};

/// Comments after longer code than this are not lined up with their neighbours.
const MAX_ALIGNED: usize = 80;

/// `text` with regular indentation and spacing. It need not assemble, but its tokens must be sound and its brackets match.
pub fn format(text: &str, limits: &Limits) -> Result<String, Vec<Diagnostic>> {
    let source = Source::read(text, limits)?;
    if let Some((at, mark)) = text.match_indices('\u{fffd}').next() {
        let error = Diagnostic::new(Code::Encoding, "this is a byte that is not UTF-8, and formatting would lose it");
        let span = source.span_of_bytes(at as u32, (at + mark.len()) as u32);
        return Err(vec![error.at(span).help("save the file as UTF-8 first")]);
    }
    let mut formatter = Formatter::default();
    let mut previous: Option<Token> = None;
    for (at, &token) in source.tokens.iter().enumerate() {
        let gap = &text[previous.map_or(0, |token| token.end) as usize..token.start as usize];
        formatter.gap(gap);
        formatter.token(previous.map(|token| token.kind), token.kind, source.text(at), !gap.is_empty());
        limits.check_input(formatter.out.len()).map_err(|error| vec![error])?;
        previous = Some(token);
    }
    formatter.end_line();
    formatter.flush();
    Ok(formatter.out)
}

struct Bracket {
    kind: Kind,
    holds_effects: bool,
    /// The indentation of the line that it belongs to.
    depth: usize,
}

#[derive(Default)]
struct Formatter<'s> {
    out: String,
    /// Neighbouring lines of code that each end in a comment, kept until the widest is known.
    commented: Vec<(String, &'s str)>,
    line: String,
    comment: Option<&'s str>,
    /// The indentation that a bracket opened now belongs to.
    depth: usize,
    open: Vec<Bracket>,
    blank_line_due: bool,
    just_closed_effects: bool,
}

impl<'s> Formatter<'s> {
    /// Takes the white space and comments between two tokens.
    fn gap(&mut self, gap: &'s str) {
        let mut lines = gap.split("\r\n").flat_map(|part| part.split(['\n', '\r'])).peekable();
        while let Some(line) = lines.next() {
            self.comment = line.find("//").map(|start| line[start..].trim_end());
            if lines.peek().is_some() {
                self.end_line();
            }
        }
    }

    fn inner_depth(&self) -> usize {
        self.open.last().map_or(0, |bracket| bracket.depth + 1)
    }

    fn end_line(&mut self) {
        let (mut line, comment) = (std::mem::take(&mut self.line), self.comment.take());
        if line.is_empty() && comment.is_none() {
            self.flush();
            self.blank_line_due = !self.out.is_empty();
            return;
        }
        if std::mem::take(&mut self.blank_line_due) {
            self.out.push('\n');
        }
        match comment {
            Some(comment) if line.is_empty() => {
                indent(&mut line, self.inner_depth());
                line += comment;
            }
            Some(comment) if line.chars().count() <= MAX_ALIGNED => return self.commented.push((line, comment)),
            Some(comment) => line.extend(["  ", comment]),
            None => {}
        }
        self.flush();
        self.out.extend([&line, "\n"]);
    }

    fn flush(&mut self) {
        let width = self.commented.iter().map(|(line, _)| line.chars().count()).max().unwrap_or(0);
        for (line, comment) in self.commented.drain(..) {
            self.out += &format!("{line:width$}  {comment}\n");
        }
    }

    fn token(&mut self, before: Option<Kind>, kind: Kind, text: &str, was_spaced: bool) {
        if kind == Kind::EndOfFile {
            return;
        }
        let closed = kind.is_closer().then(|| self.open.pop()).flatten();
        let in_effects = closed.as_ref().or(self.open.last()).is_some_and(|bracket| bracket.holds_effects);
        let in_parentheses = self.open.last().is_some_and(|bracket| bracket.kind == Kind::OpenParen);
        match before.filter(|_| !self.line.is_empty()) {
            Some(before) => {
                self.line.extend(self.spaced(before, kind, in_effects).unwrap_or(was_spaced).then_some(' '))
            }
            None => {
                self.depth = self.inner_depth();
                let carries_on =
                    matches!(kind, Kind::Bar | Kind::Arrow | Kind::Minus | Kind::OpenSquare | Kind::Equals)
                        || matches!(before, Some(Kind::Equals | Kind::Arrow | Kind::Bar));
                let depth = closed.as_ref().map_or(self.depth + 2 * usize::from(carries_on), |bracket| bracket.depth);
                indent(&mut self.line, depth);
            }
        }
        self.line += text;
        self.just_closed_effects = closed.is_some() && in_effects;
        if let Some(bracket) = closed {
            self.depth = self.depth.min(bracket.depth);
        } else if kind.closer().is_some() {
            let is_argument = in_parentheses && matches!(before, Some(Kind::Semicolon | Kind::Comma));
            let holds_effects =
                kind == Kind::OpenBrace && (is_argument || matches!(before, Some(Kind::Minus | Kind::Bang)));
            self.open.push(Bracket { kind, holds_effects, depth: self.depth });
        }
    }

    /// Whether a space goes between two tokens, unless that is up to the writer.
    fn spaced(&self, before: Kind, after: Kind, in_effects: bool) -> Option<bool> {
        use Kind::*;
        Some(match (before, after) {
            (OpenParen | OpenSquare, _) | (_, CloseParen | CloseSquare | Comma | Semicolon) => false,
            (OpenBrace, _) | (_, CloseBrace) => !in_effects,
            (Minus, OpenBrace) => false,
            (CloseBrace, Arrow) => !self.just_closed_effects,
            (At, Name) | (Name | TypeVariable | EffectVariable, Greater) => false,
            (Less, Name | TypeVariable | EffectVariable) | (Greater, OpenParen) => false,
            (Comma | Semicolon | Colon | CloseBrace | Bang | Equals | FatArrow | Arrow | Bar | Star, _) => true,
            (_, OpenBrace | OpenSquare | At | Bang | Minus | Equals | FatArrow | Arrow | Bar | Star) => true,
            _ => return None,
        })
    }
}
