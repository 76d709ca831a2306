//! The toy language, and its parser. Every value is an integer, and a condition holds unless it is 0.
//!
//! ```text
//! program = {"def" NAME "(" NAME,* ")" block}
//! block   = "{" [item {";" item}] "}"
//! item    = "let" NAME "=" expr | NAME "=" expr | expr
//! expr    = atom {("==" | "<" | "+" | "-" | "*" | "/" | "%") atom}
//! atom    = NUMBER | NAME | NAME "(" expr,* ")" | "(" expr ")" | block
//!         | "if" expr block ["else" block] | "while" expr block
//! ```

use seck::Span;

/// Each operator, with how tightly it binds and the instruction that it becomes.
const OPERATORS: [(&str, u8, &str); 7] = [
    ("==", 1, "eq"),
    ("<", 1, "lt"),
    ("+", 2, "add"),
    ("-", 2, "sub"),
    ("*", 3, "mul"),
    ("/", 3, "div"),
    ("%", 3, "rem"),
];

/// The parser and the compiler recurse on expressions, so these may not nest for ever.
const DEEPEST: usize = 200;

pub struct Function<'s> {
    pub name: Word<'s>,
    pub params: Vec<&'s str>,
    pub body: Expr<'s>,
}

#[derive(Clone, Copy)]
pub struct Word<'s> {
    pub text: &'s str,
    pub span: Span,
}

pub enum Expr<'s> {
    Number(i64, Span),
    Variable(Word<'s>),
    Let(Word<'s>, Box<Expr<'s>>),
    Assign(Word<'s>, Box<Expr<'s>>),
    Call(Word<'s>, Vec<Expr<'s>>),
    /// The text of the word is the instruction.
    Operator(Word<'s>, Box<[Expr<'s>; 2]>),
    If(Box<[Expr<'s>; 3]>),
    While(Box<[Expr<'s>; 2]>),
    Block(Vec<Expr<'s>>),
}

pub fn error<T>(at: Word, message: &str) -> Result<T, String> {
    Err(format!("line {}, at `{}`: {message}", at.span.line, at.text.escape_debug()))
}

/// The words of `source`, and an empty one at its end.
fn words(source: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut span = Span { line: 1, column: 0, length: 0 };
    for (number, line) in (1..).zip(source.trim_start_matches('\u{feff}').lines()) {
        let code = line.split('#').next().unwrap_or_default();
        let mut rest = code.trim_start();
        while let Some(first) = rest.chars().next() {
            let name = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let length = if rest.starts_with("==") { 2 } else { name.max(first.len_utf8()) };
            span = Span { line: number, column: (code.len() - rest.len()) as u32, length: length as u32 };
            words.push(Word { text: &rest[..length], span });
            rest = rest[length..].trim_start();
        }
    }
    words.push(Word { text: "", span });
    words
}

pub fn parse(source: &str) -> Result<Vec<Function<'_>>, String> {
    let mut parser = Parser { words: words(source), at: 0, depth: 0 };
    let mut functions = Vec::new();
    while !parser.peek(0).text.is_empty() {
        parser.expect("def")?;
        let name = parser.name()?;
        parser.expect("(")?;
        let params = parser.list(",", ")", |parser| Ok(parser.name()?.text))?;
        functions.push(Function { name, params, body: parser.block()? });
    }
    Ok(functions)
}

struct Parser<'s> {
    words: Vec<Word<'s>>,
    at: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    fn peek(&self, ahead: usize) -> Word<'s> {
        self.words[(self.at + ahead).min(self.words.len() - 1)]
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek(0).text == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        if self.eat(text) { Ok(()) } else { error(self.peek(0), &format!("expected `{text}`")) }
    }

    fn name(&mut self) -> Result<Word<'s>, String> {
        let word = self.peek(0);
        self.at += 1;
        if word.text.starts_with(char::is_alphabetic) { Ok(word) } else { error(word, "expected a name") }
    }

    fn list<T>(
        &mut self,
        separator: &str,
        closer: &str,
        item: fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            if !items.is_empty() {
                self.expect(separator)?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn block(&mut self) -> Result<Expr<'s>, String> {
        self.expect("{")?;
        self.list(";", "}", Self::item).map(Expr::Block)
    }

    fn item(&mut self) -> Result<Expr<'s>, String> {
        let is_new = self.eat("let");
        if !is_new && self.peek(1).text != "=" {
            return self.expr(1);
        }
        let name = self.name()?;
        self.expect("=")?;
        let value = Box::new(self.expr(1)?);
        Ok(if is_new { Expr::Let(name, value) } else { Expr::Assign(name, value) })
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn expr(&mut self, loosest: u8) -> Result<Expr<'s>, String> {
        let outer = self.depth;
        let mut left = self.atom()?;
        while let Some((_, tightness, instruction)) =
            OPERATORS.into_iter().find(|&(text, tightness, _)| tightness >= loosest && text == self.peek(0).text)
        {
            let operator = Word { text: instruction, span: self.peek(0).span };
            self.at += 1;
            self.depth += 1;
            left = Expr::Operator(operator, Box::new([left, self.expr(tightness + 1)?]));
        }
        self.depth = outer;
        Ok(left)
    }

    fn atom(&mut self) -> Result<Expr<'s>, String> {
        let word = self.peek(0);
        self.depth += 1;
        if self.depth > DEEPEST {
            return error(word, "this is nested too deeply");
        }
        if word.text == "{" {
            self.block()
        } else if self.eat("(") {
            let inner = self.expr(1)?;
            self.expect(")").map(|()| inner)
        } else if self.eat("if") {
            let test = self.expr(1)?;
            let then = self.block()?;
            let otherwise = if self.eat("else") { self.block()? } else { Expr::Block(Vec::new()) };
            Ok(Expr::If(Box::new([test, then, otherwise])))
        } else if self.eat("while") {
            Ok(Expr::While(Box::new([self.expr(1)?, self.block()?])))
        } else if word.text.starts_with(|c: char| c.is_ascii_digit()) {
            self.at += 1;
            word.text
                .parse()
                .map(|value| Expr::Number(value, word.span))
                .or_else(|_| error(word, "expected a number of 64 bits"))
        } else {
            let name = self.name()?;
            if self.eat("(") {
                Ok(Expr::Call(name, self.list(",", ")", |it| it.expr(1))?))
            } else {
                Ok(Expr::Variable(name))
            }
        }
    }
}
