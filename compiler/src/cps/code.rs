//! Builds OCaml expressions, with no more parentheses than they need.

use super::layout::{Doc, Line, Page, Piece, Variable, is_word};
use crate::syntax::ast::Literal;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    /// It ends with the cases of a `match` or a `try`, and would take any that followed it.
    Cases,
    /// `let`, `fun` and `;`.
    Open,
    If,
    Assign,
    Or,
    And,
    Compare,
    Append,
    Cons,
    Add,
    Multiply,
    Power,
    Constructed,
    Apply,
    Atom,
}

/// What evaluating an expression may do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    /// It reads or makes something mutable.
    Reads,
    /// It may also write, print or raise.
    Acts,
}

impl Effect {
    /// Whether it matters which of the two comes first.
    pub fn conflicts_with(self, other: Effect) -> bool {
        self.min(other) > Effect::None && self.max(other) == Effect::Acts
    }
}

#[derive(Clone, Copy)]
pub struct Code {
    pub doc: Doc,
    pub level: Level,
    /// Of evaluating it. The builders here assume the worst of anything but a value.
    pub effect: Effect,
}

impl Piece for Code {
    fn on(&self, _: &mut Page) -> Doc {
        self.doc
    }
}

impl Code {
    pub fn new(doc: Doc, level: Level) -> Code {
        Code { doc, level, effect: Effect::Acts }
    }

    pub fn with(self, effect: Effect) -> Code {
        Code { effect, ..self }
    }
}

/// A pattern or a parameter, and its variables.
#[derive(Clone)]
pub struct Binder {
    pub code: Code,
    pub variables: Vec<Variable>,
}

pub struct Arm {
    pub pattern: Binder,
    pub guard: Option<Code>,
    pub body: Code,
}

/// The level of an infix operator, and whether it groups to the right.
pub fn fixity(name: &str) -> Option<(Level, bool)> {
    Some(match name {
        ":=" => (Level::Assign, true),
        "||" | "or" => (Level::Or, true),
        "&&" | "&" => (Level::And, true),
        "!=" => (Level::Compare, false),
        "mod" | "land" | "lor" | "lxor" => (Level::Multiply, false),
        "lsl" | "lsr" | "asr" => (Level::Power, true),
        _ if name.starts_with("**") => (Level::Power, true),
        _ => match name.bytes().next()? {
            b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => (Level::Compare, false),
            b'@' | b'^' => (Level::Append, true),
            b'+' | b'-' => (Level::Add, false),
            b'*' | b'/' | b'%' => (Level::Multiply, false),
            _ => return None,
        },
    })
}

pub fn is_operator(name: &str) -> bool {
    !is_word(name) || fixity(name).is_some()
}

/// `suffix` is that of an integer's type.
pub fn literal_text(literal: &Literal, suffix: &str) -> String {
    let text = match literal {
        Literal::Int(value) => format!("{value}{suffix}"),
        Literal::Float(value) if value.is_infinite() => format!("{}e999", value.signum()),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Char(byte) => format!("'{}'", byte.escape_ascii()),
        Literal::Str(bytes) => format!("\"{}\"", bytes.escape_ascii().to_string().replace("\\'", "'")),
        Literal::Bool(value) => value.to_string(),
        Literal::Unit => "()".into(),
    };
    if text.starts_with('-') { format!("({text})") } else { text }
}

impl Page {
    pub fn atom(&mut self, pieces: &[&dyn Piece]) -> Code {
        Code::new(self.group(pieces), Level::Atom).with(Effect::None)
    }

    pub fn read(&mut self, variable: Variable) -> Code {
        if is_operator(self.name(variable)) {
            return self.atom(&[&"( ", &variable, &" )"]);
        }
        Code::new(variable.on(self), Level::Atom).with(Effect::None)
    }

    pub fn naming(&mut self, variable: Variable) -> Binder {
        let name = self.binder(variable);
        let code =
            if is_operator(self.name(variable)) { self.atom(&[&"( ", &name, &" )"]) } else { self.atom(&[&name]) };
        Binder { code, variables: vec![variable] }
    }

    /// A new variable, as a pattern and as an expression.
    pub fn fresh(&mut self, name: &str) -> (Binder, Code) {
        let variable = self.variable(name);
        (self.naming(variable), self.read(variable))
    }

    /// A pattern with no variables.
    pub fn constant(&mut self, text: &str) -> Binder {
        Binder { code: self.atom(&[&text]), variables: vec![] }
    }

    /// `code`, where something that binds as tightly as `level` is needed.
    pub fn within(&mut self, code: Code, level: Level) -> Doc {
        if code.level >= level { code.doc } else { self.all(&[&"(", &code, &")"]) }
    }

    pub fn apply(&mut self, function: Code, args: &[Code]) -> Code {
        if args.is_empty() {
            return function;
        }
        let function = self.within(function, Level::Apply);
        let args: Vec<Doc> = args.iter().map(|&arg| self.within(arg, Level::Atom)).collect();
        let args = self.join(&args, &[&Line]);
        Code::new(self.hang(&[&function], args), Level::Apply)
    }

    /// `function (fun param -> rest)`, with the rest no further in than the call.
    pub fn apply_to_rest(&mut self, function: Code, param: &Binder, rest: Code) -> Code {
        let function = self.within(function, Level::Apply);
        let pattern = self.within(param.code, Level::Atom);
        let bound = self.bind(&param.variables);
        let rest = self.scope(&[&bound, &rest]);
        Code::new(self.group(&[&function, &" (fun ", &pattern, &" ->", &Line, &rest, &")"]), Level::Apply)
    }

    pub fn infix(&mut self, left: Code, operator: &dyn Piece, (level, to_right): (Level, bool), right: Code) -> Code {
        let mut side = |code: Code, may_be_level: bool| {
            self.within(code, if code.level == level && !may_be_level { Level::Atom } else { level })
        };
        let left = side(left, !to_right);
        let right = side(right, to_right);
        Code::new(self.hang(&[&left, &" ", operator], right), level)
    }

    /// The parts of a tuple, a list or the like.
    pub fn enclosed(&mut self, open: &dyn Piece, parts: &[Code], separator: &str, close: &str) -> Code {
        let docs: Vec<Doc> = parts.iter().map(|&part| self.within(part, Level::Or)).collect();
        let docs = self.join(&docs, &[&separator, &Line]);
        let docs = self.indent(&[&docs]);
        self.atom(&[open, &docs, &close]).with(Effect::Acts)
    }

    /// A constructor or a tag with its fields, as an expression or a pattern.
    pub fn constructed(&mut self, name: &str, fields: &[Code]) -> Code {
        let argument = match (name, fields) {
            (_, []) => return self.atom(&[&name]),
            ("::", [head, tail]) => return self.infix(*head, &"::", (Level::Cons, true), *tail),
            (_, [only]) => self.within(*only, Level::Atom),
            _ => self.enclosed(&"(", fields, ",", ")").doc,
        };
        // Unlike a call, it can be given no further argument.
        Code::new(self.all(&[&name, &" ", &argument]), Level::Constructed)
    }

    /// A record, as an expression or a pattern.
    pub fn record(&mut self, base: Option<Code>, fields: Vec<(String, Code)>) -> Code {
        let mut field = |(name, value): (String, Code)| {
            let value = self.within(value, Level::Or);
            Code::new(self.hang(&[&name, &" ="], value), Level::Atom)
        };
        let fields: Vec<Code> = fields.into_iter().map(&mut field).collect();
        let base = base.map(|base| self.within(base, Level::Atom));
        let open = if let Some(base) = base { self.all(&[&"{ ", &base, &" with "]) } else { self.all(&[&"{ "]) };
        self.enclosed(&open, &fields, ";", " }")
    }

    /// The operand of a prefix operator, which binds more tightly than a field or an index.
    pub fn enclosed_unless_word(&mut self, code: Code) -> Doc {
        if self.as_variable(code.doc).is_some() { code.doc } else { self.all(&[&"(", &code, &")"]) }
    }

    /// The parameters, and the body in their scope.
    fn abstraction(&mut self, params: &[Binder], body: Code) -> [Doc; 2] {
        let patterns: Vec<Doc> = params.iter().map(|param| self.within(param.code, Level::Atom)).collect();
        let bound: Vec<Doc> = params.iter().map(|param| self.bind(&param.variables)).collect();
        let bound = self.join(&bound, &[]);
        [self.join(&patterns, &[&" "]), self.scope(&[&bound, &body])]
    }

    pub fn lambda(&mut self, params: &[Binder], body: Code) -> Code {
        if params.is_empty() {
            return body;
        }
        let [params, inside] = self.abstraction(params, body);
        let doc = self.hang(&[&"fun ", &params, &" ->"], inside);
        Code::new(doc, open_like(body)).with(Effect::None)
    }

    /// `name params = body`, as it follows `let`.
    pub fn equation(&mut self, name: Code, params: &[Binder], body: Code) -> Doc {
        let space = if params.is_empty() { "" } else { " " };
        let [params, body] = self.abstraction(params, body);
        self.hang(&[&name, &space, &params, &" ="], body)
    }

    /// `let` or `let rec`, with the variables that it brings into scope.
    pub fn definition(&mut self, equations: &[Doc], variables: &[Variable], is_recursive: bool) -> Doc {
        let equations = self.join(equations, &[&Line, &"and "]);
        let bound = self.bind(variables);
        if is_recursive {
            self.group(&[&bound, &"let rec ", &equations])
        } else {
            self.group(&[&"let ", &equations, &bound])
        }
    }

    pub fn simple_definition(&mut self, pattern: &Binder, params: &[Binder], value: Code) -> Doc {
        let equation = self.equation(pattern.code, params, value);
        self.definition(&[equation], &pattern.variables, false)
    }

    /// `lines`, each of which ends with `in` or `;`, and then `last`.
    pub fn block(&mut self, lines: &[Doc], last: Code) -> Code {
        if lines.is_empty() {
            return last;
        }
        let lines = self.join(lines, &[&Line]);
        let doc = self.scope(&[&lines, &Line, &last]);
        Code::new(self.group(&[&doc]), open_like(last))
    }

    pub fn let_in(&mut self, definition: Doc, body: Code) -> Code {
        let line = self.all(&[&definition, &" in"]);
        self.block(&[line], body)
    }

    pub fn conditional(&mut self, test: Code, then: Code, otherwise: Option<Code>) -> Code {
        let test = self.within(test, Level::Assign);
        let then = self.within(then, Level::Or);
        let first = self.hang(&[&"if ", &test, &" then"], then);
        let second = match otherwise {
            None => return Code::new(first, Level::If),
            Some(otherwise) if otherwise.level == Level::If => self.all(&[&"else ", &otherwise]),
            Some(otherwise) => {
                let otherwise = self.within(otherwise, Level::Or);
                self.hang(&[&"else"], otherwise)
            }
        };
        Code::new(self.group(&[&first, &Line, &second]), Level::If)
    }

    /// `keyword` is `match` or `try`.
    pub fn cases(&mut self, keyword: &str, subject: Code, arms: &[Arm]) -> Code {
        let subject = self.within(subject, Level::Open);
        let subject = self.indent(&[&Line, &subject]);
        let mut docs = vec![self.group(&[&keyword, &subject, &Line, &"with"])];
        for (index, Arm { pattern, guard, body }) in arms.iter().enumerate() {
            let bound = self.bind(&pattern.variables);
            let guard = guard.map(|guard| self.within(guard, Level::Assign));
            let guard = if let Some(guard) = guard { self.all(&[&" when ", &guard]) } else { self.all(&[]) };
            let body = self.within(*body, if index + 1 < arms.len() { Level::Open } else { Level::Cases });
            let bar = if arms.len() > 1 { "| " } else { "" };
            let arm = self.hang(&[&bar, &pattern.code, &bound, &guard, &" ->"], body);
            docs.push(self.scope(&[&arm]));
        }
        let doc = self.join(&docs, &[&Line]);
        Code::new(self.group(&[&doc]), Level::Cases)
    }

    /// The pattern `exception pattern`.
    pub fn raised(&mut self, pattern: Binder) -> Binder {
        let inner = self.within(pattern.code, Level::Constructed);
        Binder { code: Code::new(self.all(&[&"exception ", &inner]), Level::Open), ..pattern }
    }
}

/// The level of something that ends with `last`.
fn open_like(last: Code) -> Level {
    if last.level == Level::Cases { Level::Cases } else { Level::Open }
}
