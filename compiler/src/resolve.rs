//! The pass `resolve`: says of each name whether it is the program's own or the library's, so that no later pass has
//! to know what is open.
//!
//! ```text
//! let length = 1 open List let n = length [ succ 0 ]
//!     becomes    (let (= length 1)) (open List) (let (= n (List.length (list (Stdlib.succ 0)))))
//! ```
//!
//! A value gets its module, or is reported as unbound. A constructor, a field or a type may have several meanings, of
//! which type inference picks one, so it gets the list of the modules that are open.

use std::collections::HashMap;
use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::excerpt;

use crate::error::{Error, Result};
use crate::library::{self, Home, MODULES, STDLIB};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{
    Binding, Case, Expr, ExprKind, Item, Name, Path, Pattern, PatternKind, TypeBody, TypeExpr, TypeKind,
};
use crate::syntax::format::Sink;

/// What the compiler itself provides in `Stdlib`, even where the library has yet to define it.
const BUILT_IN: [&str; 6] = ["&", "or", "reset0", "reset", "shift0", "shift"];

/// What a name that the program has bound means now.
#[derive(Clone, Copy)]
enum Meaning {
    Own,
    /// A module has been opened since, which has the same name.
    HiddenBy(usize),
}

enum Entry {
    Name(Name),
    /// What was open before an `open`.
    Open(Option<Rc<[usize]>>),
}

struct Resolver {
    /// The innermost meaning of each name is the last.
    meanings: HashMap<Name, Vec<Meaning>>,
    /// What to undo when a scope ends.
    entries: Vec<Entry>,
    opened: Option<Rc<[usize]>>,
    home: Option<Home>,
}

/// `home` is the definition of the library that the items are, if they are not the program.
pub fn resolve(items: &mut [Item], home: Option<Home>) -> Result<()> {
    let opened = home.filter(|home| home.module != STDLIB).map(|home| [home.module].into());
    Resolver { meanings: HashMap::new(), entries: vec![], opened, home }.items(items)
}

fn module(name: &str, span: Span) -> Result<usize> {
    library::find_module(name).ok_or_else(|| {
        let known = MODULES.map(|(name, _)| name).join(", ");
        let message = format!("there is no module `{}`", excerpt(name));
        Error::new(Code::SourceUnbound, span, message).note(format!("there are {known}"))
    })
}

pub fn unbound(what: &str, path: &Path, span: Span) -> Error {
    Error::new(Code::SourceUnbound, span, format!("the {what} `{path}` is not defined"))
}

fn suggest_rec(error: Error, binding: &Binding) -> Error {
    let is_own = |name: &Name| error.diagnostic.message.contains(&format!("value `{name}`"));
    if binding.value.arity() > 0 && binding.pattern.name().is_some_and(is_own) {
        return error.help("a function that calls itself needs `let rec`");
    }
    error
}

/// The number of single-character edits between two names.
fn distance(one: &str, other: &str) -> usize {
    let mut row: Vec<usize> = (0..=other.len()).collect();
    for byte in one.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, other_byte) in other.bytes().enumerate() {
            let replaced = diagonal + usize::from(byte != other_byte);
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(row[at] + 1).min(diagonal + 1);
        }
    }
    row[other.len()]
}

impl Resolver {
    fn bind(&mut self, name: &Name, meaning: Meaning) {
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.entries.push(Entry::Name(name.clone()));
    }

    fn bind_all(&mut self, names: &[Name]) {
        names.iter().for_each(|name| self.bind(name, Meaning::Own));
    }

    /// Forgets afterwards whatever `inside` binds or opens.
    fn scope(&mut self, inside: impl FnOnce(&mut Resolver) -> Result<()>) -> Result<()> {
        let mark = self.entries.len();
        inside(self)?;
        for entry in self.entries.drain(mark..).rev() {
            match entry {
                Entry::Name(name) => drop(self.meanings.get_mut(&name).and_then(Vec::pop)),
                Entry::Open(before) => self.opened = before,
            }
        }
        Ok(())
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name)?.last().copied()
    }

    fn open(&mut self, module: usize) {
        let others = self.opened.iter().flat_map(|opened| opened.iter().copied()).filter(|&other| other != module);
        let opened = [module].into_iter().chain(others).collect();
        self.entries.push(Entry::Open(self.opened.replace(opened)));
        for definition in &library::contents(module).definitions {
            meter::charge(4);
            if self.meaning(definition.name).is_some() && !library::is_helper(MODULES[module].0, definition.name) {
                meter::hold(64);
                self.bind(&definition.name.into(), Meaning::HiddenBy(module));
            }
        }
    }

    fn defines(&self, module: usize, name: &str) -> bool {
        library::find_definition(module, name, self.home).is_some()
            || module == STDLIB && BUILT_IN.contains(&name)
            || MODULES[module].0 == "Printf" && Sink::of(name).is_some()
    }

    fn value(&mut self, path: &mut Path, span: Span) -> Result<()> {
        let modules: Vec<usize> = match (&path.module, self.meaning(&path.name)) {
            (Some(name), _) => vec![module(name, span)?],
            (None, Some(Meaning::Own)) => return Ok(()),
            (None, Some(Meaning::HiddenBy(module))) => vec![module],
            (None, None) => self.opened.iter().flat_map(|opened| opened.iter().copied()).chain([STDLIB]).collect(),
        };
        let Some(&found) = modules.iter().find(|&&module| self.defines(module, &path.name)) else {
            let error = unbound("value", path, span);
            return Err(match self.nearest_name(path, &modules) {
                Some(name) => error.help(format!("did you mean `{name}`?")),
                None => error,
            });
        };
        path.module.get_or_insert_with(|| MODULES[found].0.into());
        Ok(())
    }

    fn nearest_name(&self, path: &Path, modules: &[usize]) -> Option<&str> {
        let own = self.meanings.iter().filter(|(_, meanings)| path.module.is_none() && !meanings.is_empty());
        let library = modules.iter().flat_map(|&module| &library::contents(module).definitions);
        let names = own.map(|(name, _)| &**name).chain(library.map(|definition| definition.name));
        let similar = names.filter(|name| name.len().max(path.name.len()) < 64 && !name.starts_with('%'));
        let similar = similar.inspect(|name| meter::charge(2 + name.len() * path.name.len() / 4));
        let (edits, name) = similar.map(|name| (distance(name, &path.name), name)).min()?;
        (edits <= 2 && edits * 2 < path.name.len()).then_some(name)
    }

    /// A constructor, a field or a type.
    fn member(&self, path: &mut Path, span: Span) -> Result<()> {
        match &path.module {
            Some(name) => drop(module(name, span)?),
            None => path.opened = self.opened.clone(),
        }
        Ok(())
    }

    fn items(&mut self, items: &mut [Item]) -> Result<()> {
        items.iter_mut().try_for_each(|item| self.item(item))
    }

    fn item(&mut self, item: &mut Item) -> Result<()> {
        match item {
            Item::Let(bindings) | Item::LetName(bindings) => self.bindings(bindings)?,
            Item::LetRec(bindings) => self.recursive_bindings(bindings).map(drop)?,
            Item::Do(expr) => self.expr(expr)?,
            Item::Types { declarations, .. } => {
                declarations.iter_mut().try_for_each(|declaration| self.type_body(&mut declaration.body))?
            }
            Item::Exception(exception) => self.types(&mut exception.fields)?,
            Item::External(external) => {
                self.ty(&mut external.ty)?;
                self.bind(&external.name, Meaning::Own);
            }
            Item::Open(name, span) => self.open(module(name, *span)?),
        }
        Ok(())
    }

    fn bindings(&mut self, bindings: &mut [Binding]) -> Result<()> {
        let mut names = vec![];
        for binding in bindings {
            self.pattern(&mut binding.pattern, &mut names)?;
            self.expr(&mut binding.value).map_err(|error| suggest_rec(error, binding))?;
        }
        self.bind_all(&names);
        Ok(())
    }

    /// Gives the names that it has bound.
    fn recursive_bindings(&mut self, bindings: &mut [Binding]) -> Result<Vec<Name>> {
        let mut names = vec![];
        bindings.iter_mut().try_for_each(|binding| self.pattern(&mut binding.pattern, &mut names))?;
        if let [only] = bindings
            && only.as_prepared_function().is_some()
        {
            self.scope(|resolver| resolver.prepared_function(&mut only.value, &names))?;
            self.bind_all(&names);
        } else {
            self.bind_all(&names);
            bindings.iter_mut().try_for_each(|binding| self.expr(&mut binding.value))?;
        }
        Ok(names)
    }

    /// The items that come before the function do not see it.
    fn prepared_function(&mut self, value: &mut Expr, names: &[Name]) -> Result<()> {
        match &mut value.kind {
            ExprKind::Typed(inner, ty) => self.ty(ty).and_then(|()| self.prepared_function(inner, names)),
            ExprKind::Block(items, function) => {
                self.items(items)?;
                self.bind_all(names);
                self.expr(function)
            }
            _ => unreachable!("a prepared function is a block"),
        }
    }

    fn type_body(&mut self, body: &mut TypeBody) -> Result<()> {
        match body {
            TypeBody::Abbreviation(ty) => self.ty(ty),
            TypeBody::Variants(variants) => variants.iter_mut().try_for_each(|variant| self.types(&mut variant.fields)),
            TypeBody::Record(fields) => fields.iter_mut().try_for_each(|field| self.ty(&mut field.ty)),
        }
    }

    fn types(&mut self, types: &mut [TypeExpr]) -> Result<()> {
        types.iter_mut().try_for_each(|ty| self.ty(ty))
    }

    fn ty(&mut self, ty: &mut TypeExpr) -> Result<()> {
        meter::charge(1);
        match &mut ty.kind {
            TypeKind::Any | TypeKind::Var(_) => Ok(()),
            TypeKind::Quantified(inner) => self.ty(inner),
            TypeKind::Arrow(param, result) => self.ty(param).and_then(|()| self.ty(result)),
            TypeKind::Tuple(parts) => self.types(parts),
            TypeKind::Named(path, args) => self.types(args).and_then(|()| self.member(path, ty.span)),
        }
    }

    /// Adds its variables to `names`.
    fn pattern(&mut self, pattern: &mut Pattern, names: &mut Vec<Name>) -> Result<()> {
        meter::charge(2);
        match &mut pattern.kind {
            PatternKind::Any | PatternKind::Literal(_) | PatternKind::Range(..) => {}
            PatternKind::Var(name) => names.push(name.clone()),
            PatternKind::Alias(inner, name) => {
                self.pattern(inner, names)?;
                names.push(name.clone());
            }
            PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => {
                parts.iter_mut().try_for_each(|part| self.pattern(part, names))?
            }
            PatternKind::Construct(path, argument) => {
                self.member(path, pattern.span)?;
                argument.iter_mut().try_for_each(|argument| self.pattern(argument, names))?;
            }
            PatternKind::Record(fields) => {
                for (path, field) in fields {
                    self.member(path, pattern.span)?;
                    self.pattern(field, names)?;
                }
            }
            PatternKind::Typed(inner, ty) => self.ty(ty).and_then(|()| self.pattern(inner, names))?,
            PatternKind::Exception(inner) => self.pattern(inner, names)?,
        }
        Ok(())
    }

    /// Resolves `bodies` where the variables of `patterns` are bound.
    fn under<'a>(&mut self, patterns: &mut [Pattern], bodies: impl IntoIterator<Item = &'a mut Expr>) -> Result<()> {
        let mut names = vec![];
        patterns.iter_mut().try_for_each(|pattern| self.pattern(pattern, &mut names))?;
        self.scope(|resolver| {
            resolver.bind_all(&names);
            resolver.exprs(bodies)
        })
    }

    fn exprs<'a>(&mut self, exprs: impl IntoIterator<Item = &'a mut Expr>) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr))
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<()> {
        meter::charge(4);
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Literal(_) => Ok(()),
            ExprKind::Var(path) => self.value(path, span),
            ExprKind::Construct(path, argument) => {
                self.member(path, span)?;
                self.exprs(argument.as_deref_mut())
            }
            ExprKind::Fun(params, body) => self.under(params, [&mut **body]),
            ExprKind::Apply(function, args) => self.exprs([&mut **function].into_iter().chain(args)),
            ExprKind::Block(items, result) => self.scope(|resolver| {
                resolver.items(items)?;
                resolver.expr(result)
            }),
            ExprKind::If(test, then, otherwise) => {
                self.exprs([test, then].into_iter().chain(otherwise).map(|part| &mut **part))
            }
            ExprKind::Match(first, cases) | ExprKind::Try(first, cases) => {
                self.expr(first)?;
                cases.iter_mut().try_for_each(|Case { pattern, guard, body }| {
                    self.under(std::slice::from_mut(pattern), guard.iter_mut().chain([body]))
                })
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => self.exprs(parts),
            ExprKind::Record(fields, base) => {
                self.exprs(base.as_deref_mut())?;
                fields.iter_mut().try_for_each(|(path, value)| self.member(path, span).and_then(|()| self.expr(value)))
            }
            ExprKind::Field(record, path) => self.expr(record).and_then(|()| self.member(path, span)),
            ExprKind::SetField(record, path, value) => {
                self.exprs([&mut **record, value])?;
                self.member(path, span)
            }
            ExprKind::While(test, body) => self.exprs([&mut **test, body]),
            ExprKind::For(counted) => {
                self.exprs([&mut counted.first, &mut counted.last])?;
                self.under(std::slice::from_mut(&mut counted.index), [&mut counted.body])
            }
            ExprKind::Typed(inner, ty) => self.ty(ty).and_then(|()| self.expr(inner)),
            ExprKind::Assert(test) => self.expr(test),
            ExprKind::Private(functions, cells, body) => self.private_state(functions, cells, body),
        }
    }

    /// The cells of a `letfun` are in scope in its functions alone.
    fn private_state(&mut self, functions: &mut [Binding], cells: &mut [Binding], body: &mut Expr) -> Result<()> {
        let mut names = vec![];
        self.scope(|resolver| {
            resolver.bindings(cells)?;
            resolver.recursive_bindings(functions).map(|bound| names = bound)
        })?;
        self.scope(|resolver| {
            resolver.bind_all(&names);
            resolver.expr(body)
        })
    }
}
