//! The generator's own syntax tree, and its printing as ML.

use std::fmt;
use std::rc::Rc;

use crate::labels::{Label, Parameter};
use crate::primitives::Primitive;
use crate::types::Constructor;

#[derive(Clone, Copy, PartialEq)]
pub struct Name(pub u32);

/// A name, after those of the modules that lead to it.
#[derive(Clone)]
pub struct Path {
    pub modules: Vec<Name>,
    pub name: Name,
}

#[derive(Clone)]
pub struct Signature {
    pub text: Rc<str>,
    /// Those of its members.
    pub names: Rc<[Name]>,
}

#[derive(Clone)]
pub enum Pattern {
    Any,
    Bind(Name),
    Int(i64),
    Data(Constructor, Vec<Pattern>),
    Alias(Box<Pattern>, Name),
    /// None of the choices binds a variable.
    Or(Vec<Pattern>),
    /// An exception that the program defines.
    Exception(Path, Box<Pattern>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Traversal {
    Iter,
    Map,
    Fold,
}

/// Each comment lists the parts.
#[derive(Clone)]
pub enum Form {
    Int(i64),
    Float(f64),
    String(&'static str),
    Variable(Path),
    /// The fields.
    Construct(Constructor),
    /// The operands.
    Primitive(&'static Primitive),
    /// A string.
    Print,
    /// The body.
    Function(Vec<Pattern>),
    /// A function and its arguments.
    Apply,
    /// A function, for a fold its first value, and a list.
    Traverse(Traversal),
    /// The test and two branches.
    If,
    /// A statement and what follows it.
    Sequence,
    /// The value and the body.
    Let(Pattern),
    /// The suspended expression and the body.
    LetName(Name),
    /// The first value of each cell, the functions and the body. With no cells this is `let rec`.
    Group {
        cells: Vec<Name>,
        functions: Vec<Name>,
    },
    /// The subject, then a guard and a body for each case.
    Match(Vec<Pattern>),
    /// The body and the handler.
    Try(Pattern),
    /// An exception.
    Raise,
    /// The two bounds and the body.
    For(Name),
    /// The test and the body.
    While,
    /// The body.
    Reset0,
    /// The body.
    Shift0(Name),
    /// The body.
    Callcc(Name),
    /// A continuation and a value.
    Throw,
    /// An expression. The text is its type, or a coercion.
    Typed(Rc<str>),
    /// The defaults and the body.
    Labelled(Vec<Parameter>),
    /// A function and its arguments.
    ApplyLabelled(Vec<Label>),
    /// The payload, for an exception that the program defines.
    Wrap(Path),
    /// The items that follow. The text defines a type or a signature.
    Declaration(Rc<str>),
    /// The items that follow. The text is the type of the payload.
    Exception(Name, Rc<str>),
    /// A module and the body.
    LetModule(Name),
    /// A module and the body. In an expression, the short form is `M.( … )`.
    Open {
        is_short: bool,
    },
    /// A module and the items that follow.
    Include,
    /// Closes the items of a structure.
    End,
    ModuleName(Path),
    /// The items, each of which has the next as its last part.
    Structure,
    /// A module.
    Seal(Signature),
    /// A module, which is the body.
    Functor(Name, Signature),
    /// A functor and its argument.
    ApplyFunctor,
}

/// What a node can stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// Or the items of the whole program.
    Expression,
    /// Those of a structure.
    Items,
    Module,
}

pub struct Node {
    pub form: Form,
    pub parts: Vec<Expr>,
}

pub type Expr = Rc<Node>;

impl Form {
    pub fn of(self, parts: impl Into<Vec<Expr>>) -> Expr {
        Rc::new(Node { form: self, parts: parts.into() })
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path { modules: vec![], name }
    }
}

impl Path {
    pub fn first(&self) -> Name {
        *self.modules.first().unwrap_or(&self.name)
    }

    /// `letter` begins the last name, and says what kind of thing it names.
    pub fn spelled(&self, letter: char) -> String {
        let modules: String = self.modules.iter().map(|module| format!("M{}.", module.0)).collect();
        format!("{modules}{letter}{}", self.name.0)
    }
}

pub fn variable(name: Name) -> Expr {
    Form::Variable(name.into()).of([])
}

pub fn unit() -> Expr {
    Form::Construct(Constructor { template: "()", tag: 0 }).of([])
}

pub fn boolean(value: bool) -> Expr {
    Form::Construct(Constructor { template: if value { "true" } else { "false" }, tag: value.into() }).of([])
}

/// The source text of a program. Its outermost bindings become top-level definitions.
pub fn source(program: &Expr) -> String {
    let (items, rest) = program.items();
    format!("{items}let () = {rest}\n")
}

/// Puts `parts` in place of the `$` signs.
fn fill(template: &str, parts: &[impl fmt::Display]) -> String {
    let filled = parts.iter().fold(template.to_owned(), |text, part| text.replacen('$', &part.to_string(), 1));
    if parts.is_empty() { filled } else { format!("({filled})") }
}

fn spaced(items: &[impl fmt::Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

fn equation(left: impl fmt::Display, value: &Node) -> String {
    match &value.form {
        Form::Function(params) => format!("{left} {} = {}", spaced(params), value.parts[0]),
        Form::Labelled(parameters) => format!("{left} {} = {}", value.parameters(parameters), value.last_part()),
        _ => format!("{left} = {value}"),
    }
}

impl Node {
    fn is(&self, constant: &str) -> bool {
        matches!(self.form, Form::Construct(constructor) if constructor.template == constant)
    }

    pub fn last_part(&self) -> &Expr {
        &self.parts[self.parts.len() - 1]
    }

    pub fn sort(&self) -> Sort {
        match self.form {
            Form::ModuleName(_) | Form::Structure | Form::Seal(_) | Form::Functor(..) | Form::ApplyFunctor => {
                Sort::Module
            }
            Form::End => Sort::Items,
            _ => self.parts.last().map_or(Sort::Expression, |last| last.sort()),
        }
    }

    /// The bindings that this begins with, a line for each, and what is left.
    fn items(&self) -> (String, &Node) {
        let mut text = String::new();
        let mut rest = self;
        while let Some(item) = rest.as_item() {
            text += &item;
            text.push('\n');
            rest = rest.last_part();
        }
        (text, rest)
    }

    fn parameters(&self, parameters: &[Parameter]) -> String {
        let mut defaults = self.parts.iter();
        let text = |parameter: &Parameter| parameter.text(if parameter.has_default { defaults.next() } else { None });
        spaced(&parameters.iter().map(text).collect::<Vec<_>>())
    }

    fn as_item(&self) -> Option<String> {
        match &self.form {
            Form::Sequence => Some(format!("let () = {}", self.parts[0])),
            Form::Let(Pattern::Bind(name)) => Some(format!("let {}", equation(name, &self.parts[0]))),
            Form::Let(pattern) => Some(format!("let {pattern} = {}", self.parts[0])),
            Form::Group { cells, functions } if cells.is_empty() => {
                Some(format!("let rec {}", self.group(functions, 0)))
            }
            Form::Declaration(text) => Some(text.to_string()),
            Form::Exception(name, payload) => Some(format!("exception E{} of {payload}", name.0)),
            Form::LetModule(name) => Some(match &self.parts[0].form {
                Form::Seal(signature) => {
                    format!("module M{} : {} = {}", name.0, signature.text, self.parts[0].parts[0])
                }
                Form::Functor(parameter, signature) if name.0 % 2 == 0 => {
                    format!("module M{} (M{} : {}) = {}", name.0, parameter.0, signature.text, self.parts[0].parts[0])
                }
                _ => format!("module M{} = {}", name.0, self.parts[0]),
            }),
            Form::Open { .. } => Some(format!("open {}", self.parts[0])),
            Form::Include => Some(format!("include {}", self.parts[0])),
            _ => None,
        }
    }

    fn group(&self, functions: &[Name], first_part: usize) -> String {
        let equations = functions.iter().zip(&self.parts[first_part..]).map(|(name, value)| equation(name, value));
        equations.collect::<Vec<_>>().join(" and ")
    }

    fn cases(&self, patterns: &[Pattern]) -> String {
        let case = |(pattern, parts): (&Pattern, &[Expr])| {
            let guard = if parts[0].is("true") { String::new() } else { format!(" when {}", parts[0]) };
            format!(" | {pattern}{guard} -> {}", parts[1])
        };
        patterns.iter().zip(self.parts[1..].chunks(2)).map(case).collect()
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = &self.parts[..];
        let text = match &self.form {
            Form::Int(n) => Pattern::Int(*n).to_string(),
            Form::Float(x) => format!("({x:?})"),
            Form::String(text) => format!("{text:?}"),
            Form::Variable(path) => path.spelled('v'),
            Form::Construct(constructor) => fill(constructor.template, parts),
            Form::Primitive(primitive) => fill(primitive.template, parts),
            Form::Print => fill("print_string $", parts),
            Form::Function(params) => format!("(fun {} -> {})", spaced(params), parts[0]),
            Form::Apply => format!("({})", spaced(parts)),
            Form::Traverse(Traversal::Iter) => fill("List.iter $ $", parts),
            Form::Traverse(Traversal::Map) => fill("List.map $ $", parts),
            Form::Traverse(Traversal::Fold) => fill("List.fold_left $ $ $", parts),
            Form::If if parts[2].is("false") => format!("({} && {})", parts[0], parts[1]),
            Form::If if parts[1].is("true") => format!("({} || {})", parts[0], parts[2]),
            Form::If => fill("if $ then $ else $", parts),
            Form::Sequence => fill("$; $", parts),
            Form::LetName(name) => fill(&format!("let%name {name} = $ in $"), parts),
            Form::Group { cells, functions } if !cells.is_empty() => {
                let state: Vec<_> =
                    cells.iter().zip(parts).map(|(cell, value)| format!("{cell} = sref {value}")).collect();
                let functions = self.group(functions, cells.len());
                format!("(letfun {functions} with {} in {})", state.join(" and "), parts[parts.len() - 1])
            }
            Form::Let(_) | Form::Group { .. } => {
                format!("({} in {})", self.as_item().expect("a binding is an item"), parts[parts.len() - 1])
            }
            Form::Match(patterns) => format!("(match {} with{})", parts[0], self.cases(patterns)),
            Form::Try(pattern) => fill(&format!("try $ with {pattern} -> $"), parts),
            Form::Raise => fill("raise $", parts),
            Form::For(name) => fill(&format!("for {name} = $ to $ do $ done"), parts),
            Form::While => fill("while $ do $ done", parts),
            Form::Reset0 => fill("reset0 (fun () -> $)", parts),
            Form::Shift0(name) => fill(&format!("shift0 (fun {name} -> $)"), parts),
            Form::Callcc(name) => fill(&format!("callcc (fun {name} -> $)"), parts),
            Form::Throw => fill("throw $ $", parts),
            Form::Typed(text) => format!("({} : {text})", parts[0]),
            Form::Labelled(parameters) => format!("(fun {} -> {})", self.parameters(parameters), self.last_part()),
            Form::ApplyLabelled(labels) => {
                let arguments: Vec<_> = labels.iter().zip(&parts[1..]).map(|(label, part)| label.on(part)).collect();
                format!("({} {})", parts[0], spaced(&arguments))
            }
            Form::Wrap(path) => format!("({} {})", path.spelled('E'), parts[0]),
            Form::Open { is_short: true } => format!("({}.({}))", parts[0], parts[1]),
            Form::LetModule(_) | Form::Open { .. } => {
                format!("(let {} in {})", self.as_item().expect("a binding is an item"), parts[1])
            }
            Form::Declaration(_) | Form::Exception(..) | Form::Include => panic!("an item in an expression"),
            Form::End => "end".to_owned(),
            Form::ModuleName(path) => path.spelled('M'),
            Form::Structure => {
                let (items, end) = parts[0].items();
                format!("struct\n{items}{end}")
            }
            Form::Seal(signature) => format!("({} : {})", parts[0], signature.text),
            Form::Functor(name, signature) => format!("functor (M{} : {}) -> {}", name.0, signature.text, parts[0]),
            Form::ApplyFunctor => format!("{} ({})", parts[0], parts[1]),
        };
        f.write_str(&text)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Any => f.write_str("_"),
            Pattern::Bind(name) => write!(f, "{name}"),
            Pattern::Int(n) if *n < 0 => write!(f, "({n})"),
            Pattern::Int(n) => write!(f, "{n}"),
            Pattern::Data(constructor, fields) => f.write_str(&fill(constructor.template, fields)),
            Pattern::Alias(pattern, name) => write!(f, "({pattern} as {name})"),
            Pattern::Or(choices) => {
                write!(f, "({})", choices.iter().map(Pattern::to_string).collect::<Vec<_>>().join(" | "))
            }
            Pattern::Exception(path, payload) => write!(f, "({} {payload})", path.spelled('E')),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}
