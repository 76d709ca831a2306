//! Text with optional line breaks, and with variables that are named only when all of it is known.
//!
//! A variable keeps its name unless it would hide another that is used in its scope. So code can be moved under a
//! binder, as every CPS translation moves it, with no thought for capture.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use crate::meter;

const WIDTH: usize = 100;
/// Deeper code is not indented further, so that the text stays in proportion to the program.
const MAX_INDENT: usize = 40;

#[derive(Clone, Copy)]
pub struct Doc(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(usize);

enum Node {
    Text(Rc<str>),
    Use(Variable),
    /// The name of a variable, where it is bound.
    Binder(Variable),
    /// Brings variables into scope, up to the end of the nearest `Scope`.
    Bind(Vec<Variable>),
    Scope(Doc),
    /// A space, or a new line if the nearest `Group` does not fit on one.
    Line,
    NewLine,
    Group(Doc),
    Indent(Doc),
    All(Vec<Doc>),
}

#[derive(Default)]
pub struct Page {
    nodes: Vec<Node>,
    names: Vec<Rc<str>>,
}

/// What a [`Doc`] can be made of.
pub trait Piece {
    fn on(&self, page: &mut Page) -> Doc;
}

/// A place where the line may break.
pub struct Line;
pub struct NewLine;

impl Piece for Doc {
    fn on(&self, _: &mut Page) -> Doc {
        *self
    }
}

impl Piece for &str {
    fn on(&self, page: &mut Page) -> Doc {
        meter::hold(2 * self.len());
        page.add(Node::Text((*self).into()))
    }
}

impl Piece for String {
    fn on(&self, page: &mut Page) -> Doc {
        self.as_str().on(page)
    }
}

impl Piece for Variable {
    fn on(&self, page: &mut Page) -> Doc {
        page.add(Node::Use(*self))
    }
}

impl Piece for Line {
    fn on(&self, page: &mut Page) -> Doc {
        page.add(Node::Line)
    }
}

impl Piece for NewLine {
    fn on(&self, page: &mut Page) -> Doc {
        page.add(Node::NewLine)
    }
}

impl Page {
    fn add(&mut self, node: Node) -> Doc {
        meter::hold(64);
        self.nodes.push(node);
        Doc(self.nodes.len() - 1)
    }

    /// One that is never bound, as those of the library are not, is never renamed.
    pub fn variable(&mut self, name: &str) -> Variable {
        meter::hold(64 + name.len());
        self.names.push(name.into());
        Variable(self.names.len() - 1)
    }

    pub fn name(&self, variable: Variable) -> &str {
        &self.names[variable.0]
    }

    pub fn as_variable(&self, doc: Doc) -> Option<Variable> {
        if let Node::Use(variable) = self.nodes[doc.0] { Some(variable) } else { None }
    }

    pub fn binder(&mut self, variable: Variable) -> Doc {
        self.add(Node::Binder(variable))
    }

    pub fn bind(&mut self, variables: &[Variable]) -> Doc {
        self.add(Node::Bind(variables.to_vec()))
    }

    pub fn all(&mut self, pieces: &[&dyn Piece]) -> Doc {
        let docs = pieces.iter().map(|piece| piece.on(self)).collect();
        self.add(Node::All(docs))
    }

    pub fn group(&mut self, pieces: &[&dyn Piece]) -> Doc {
        let doc = self.all(pieces);
        self.add(Node::Group(doc))
    }

    pub fn indent(&mut self, pieces: &[&dyn Piece]) -> Doc {
        let doc = self.all(pieces);
        self.add(Node::Indent(doc))
    }

    pub fn scope(&mut self, pieces: &[&dyn Piece]) -> Doc {
        let doc = self.all(pieces);
        self.add(Node::Scope(doc))
    }

    pub fn join(&mut self, docs: &[Doc], separator: &[&dyn Piece]) -> Doc {
        let separator = self.all(separator);
        self.add(Node::All(docs.iter().flat_map(|&doc| [separator, doc]).skip(1).collect()))
    }

    /// `head`, and then `body` on the same line or indented below it.
    pub fn hang(&mut self, head: &[&dyn Piece], body: Doc) -> Doc {
        let head = self.all(head);
        let body = self.indent(&[&Line, &body]);
        self.group(&[&head, &body])
    }

    pub fn render(&self, doc: Doc) -> String {
        let mut hiding = Hiding { page: self, open: vec![], by_name: HashMap::new(), found: HashSet::new() };
        hiding.visit(doc);
        let taken = self.names.iter().cloned().collect();
        let mut naming = Naming { page: self, hides: hiding.found, names: self.names.clone(), taken, open: vec![] };
        naming.visit(doc);
        let mut writer = Writer { page: self, names: naming.names, widths: vec![], text: String::new(), column: 0 };
        writer.measure();
        writer.write(doc, 0, false);
        writer.text
    }

    fn parts(&self, doc: Doc) -> &[Doc] {
        meter::charge(2);
        match &self.nodes[doc.0] {
            Node::Scope(inner) | Node::Group(inner) | Node::Indent(inner) => std::slice::from_ref(inner),
            Node::All(parts) => parts,
            _ => &[],
        }
    }
}

/// Finds the variables that hide another from one of its uses.
struct Hiding<'a> {
    page: &'a Page,
    /// The variables in scope, in order; and the same by name, less those that have been found.
    open: Vec<Variable>,
    by_name: HashMap<&'a str, Vec<Variable>>,
    found: HashSet<Variable>,
}

impl Hiding<'_> {
    fn visit(&mut self, doc: Doc) {
        let page = self.page;
        let mark = self.open.len();
        page.parts(doc).iter().for_each(|&part| self.visit(part));
        match &page.nodes[doc.0] {
            Node::Use(used) if !self.found.contains(used) => {
                let namesakes = self.by_name.entry(page.name(*used)).or_default();
                self.found.extend(std::iter::from_fn(|| namesakes.pop_if(|later| later != used)));
            }
            Node::Bind(variables) => {
                let mut together = HashSet::<&str>::new();
                for &variable in variables {
                    if together.insert(page.name(variable)) {
                        self.by_name.entry(page.name(variable)).or_default().push(variable);
                        self.open.push(variable);
                    } else {
                        self.found.insert(variable);
                    }
                }
            }
            Node::Scope(_) => {
                for variable in self.open.drain(mark..).rev() {
                    self.by_name.entry(page.name(variable)).or_default().pop_if(|last| *last == variable);
                }
            }
            _ => {}
        }
    }
}

/// Gives each of those a name that nothing else in scope has.
struct Naming<'a> {
    page: &'a Page,
    hides: HashSet<Variable>,
    names: Vec<Rc<str>>,
    taken: HashSet<Rc<str>>,
    /// The new names in scope.
    open: Vec<Rc<str>>,
}

impl Naming<'_> {
    fn visit(&mut self, doc: Doc) {
        let page = self.page;
        let mark = self.open.len();
        page.parts(doc).iter().for_each(|&part| self.visit(part));
        match &page.nodes[doc.0] {
            Node::Bind(variables) => variables.iter().for_each(|&variable| self.rename(variable)),
            Node::Scope(_) => self.open.drain(mark..).for_each(|name| _ = self.taken.remove(&name)),
            _ => {}
        }
    }

    /// An operator gains characters at its end, so it keeps its precedence.
    fn rename(&mut self, variable: Variable) {
        if !self.hides.contains(&variable) {
            return;
        }
        let base = self.page.name(variable);
        let candidate = |number: usize| {
            meter::charge(8);
            if is_word(base) { format!("{base}_{}", number + 1) } else { base.to_owned() + &"!".repeat(number) }
        };
        let name: Rc<str> = (1..).map(candidate).find(|name| !self.taken.contains(&**name)).expect("endless").into();
        self.taken.insert(name.clone());
        self.open.push(name.clone());
        self.names[variable.0] = name;
    }
}

pub fn is_word(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

struct Writer<'a> {
    page: &'a Page,
    names: Vec<Rc<str>>,
    /// Of each node on one line.
    widths: Vec<usize>,
    text: String,
    column: usize,
}

impl Writer<'_> {
    /// A node comes after its parts.
    fn measure(&mut self) {
        for (index, node) in self.page.nodes.iter().enumerate() {
            let width = match node {
                Node::Text(text) => text.len(),
                Node::Use(variable) | Node::Binder(variable) => self.names[variable.0].len(),
                Node::Line => 1,
                Node::NewLine => WIDTH + 1,
                _ => self.page.parts(Doc(index)).iter().map(|part| self.widths[part.0]).sum(),
            };
            self.widths.push(width.min(WIDTH + 1));
        }
    }

    fn push(&mut self, text: &str) {
        meter::hold(2 * text.len());
        self.column += text.len();
        self.text += text;
    }

    fn write(&mut self, doc: Doc, mut indent: usize, mut is_flat: bool) {
        let page = self.page;
        match &page.nodes[doc.0] {
            Node::Text(text) => self.push(text),
            Node::Use(variable) | Node::Binder(variable) => self.push(&self.names[variable.0].clone()),
            Node::Line if is_flat => self.push(" "),
            Node::Line | Node::NewLine => {
                self.push("\n");
                self.column = 0;
                self.push(&" ".repeat(indent));
            }
            Node::Group(_) => is_flat = is_flat || self.column + self.widths[doc.0] <= WIDTH,
            Node::Indent(_) => indent = MAX_INDENT.min(indent + 2),
            Node::Bind(_) | Node::Scope(_) | Node::All(_) => {}
        }
        page.parts(doc).iter().for_each(|&part| self.write(part, indent, is_flat));
    }
}
