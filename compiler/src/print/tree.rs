//! Trees of words, and their layout.

use crate::meter;
use crate::syntax::ast::Literal;

const WIDTH: usize = 100;
/// Deeper trees are not indented further, so that the text stays in proportion to the program.
const MAX_INDENT: usize = 40;

pub struct Tree {
    /// Its length on one line.
    length: usize,
    kind: Kind,
}

enum Kind {
    Word(String),
    List(Vec<Tree>),
}

pub fn word(text: impl ToString) -> Tree {
    let text = text.to_string();
    meter::hold(96 + 2 * text.len());
    Tree { length: text.chars().count(), kind: Kind::Word(text) }
}

pub fn list(parts: impl IntoIterator<Item = Tree>) -> Tree {
    let parts: Vec<Tree> = parts.into_iter().collect();
    meter::hold(96 + MAX_INDENT);
    Tree { length: 1 + parts.iter().map(|part| part.length + 1).sum::<usize>(), kind: Kind::List(parts) }
}

/// A list that begins with a word.
pub fn node(head: impl ToString, parts: impl IntoIterator<Item = Tree>) -> Tree {
    list([word(head)].into_iter().chain(parts))
}

pub fn literal(literal: &Literal) -> Tree {
    match literal {
        Literal::Int(value) => word(value),
        Literal::Float(value) => word(format!("{value:?}")),
        Literal::Char(byte) => word(format!("'{}'", byte.escape_ascii())),
        Literal::Str(bytes) => word(seck_spec::text::quote(bytes)),
        Literal::Bool(value) => word(value),
        Literal::Unit => word("()"),
    }
}

/// Each tree begins a line.
pub fn lay_out(trees: impl IntoIterator<Item = Tree>) -> String {
    let mut text = String::new();
    for tree in trees {
        tree.write(0, &mut text);
        text.push('\n');
    }
    text
}

impl Tree {
    fn write(&self, depth: usize, text: &mut String) {
        meter::charge(2);
        let parts = match &self.kind {
            Kind::Word(word) => return text.push_str(word),
            Kind::List(parts) => parts,
        };
        let indent = 2 * depth.min(MAX_INDENT / 2);
        // A list that is too long keeps only its leading words on its first line.
        let words = parts.iter().take_while(|part| matches!(part.kind, Kind::Word(_))).take(4).count();
        let on_first_line = if indent + self.length <= WIDTH { parts.len() } else { words.max(1) };
        text.push('(');
        for (nth, part) in parts.iter().enumerate() {
            if nth >= on_first_line {
                text.push('\n');
                text.extend(std::iter::repeat_n(' ', indent + 2));
            } else if nth > 0 {
                text.push(' ');
            }
            part.write(depth + 1, text);
        }
        text.push(')');
    }
}
