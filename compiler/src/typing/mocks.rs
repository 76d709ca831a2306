//! Fits a mock to its plugin: its functions to the imports, and its types and exceptions to those that cross.

use std::rc::Rc;

use hashbrown::HashMap;
use seck_spec::text::{STANDARD_IMPORTS, excerpt};

use super::declarations::Origin;
use super::deferred::FIRST_GROUP;
use super::items::Position;
use super::meanings::{Constructor, Entry, Meaning, ModuleId, Target, TypeName, Value, View};
use super::tree::{Import, Item, StandIn};
use super::typer::{Context, Typer, invalid, mismatch};
use super::types::{EXN, Head, Node, TypeId};
use super::written::Annotations;
use crate::error::Result;
use crate::library;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind, Namespace, Path, TypeDeclaration, VariantDeclaration};
use crate::syntax::sugar::At;

impl Typer<'_> {
    /// What the mock sees of the main file, whose values do not exist yet when the mock starts.
    pub(super) fn without_values(&mut self, module: ModuleId) -> ModuleId {
        self.types_of(module, true, &mut HashMap::new())
    }

    fn types_of(&mut self, module: ModuleId, is_top: bool, done: &mut HashMap<ModuleId, ModuleId>) -> ModuleId {
        if let Some(&view) = done.get(&module) {
            return view;
        }
        let view = self.environment.new_scope(None);
        for (namespace, name, entry) in self.environment.exports(module) {
            let entry = match entry.meaning {
                // An extended `List` with no values must not hide the real one.
                Meaning::Module(_) if is_top && self.names_a_file(&name) => continue,
                Meaning::Module(inner) if self.environment.functor(inner).is_none() => {
                    Entry { meaning: Meaning::Module(self.types_of(inner, false, done)), ..entry }
                }
                _ if matches!(namespace, Namespace::Value | Namespace::Module) => continue,
                _ => entry,
            };
            self.environment.bind(view, namespace, &name, entry);
        }
        done.insert(module, view);
        view
    }

    fn names_a_file(&self, name: &str) -> bool {
        library::find_module(name).is_some() || matches!(self.files.get(name), Some(Some(_)))
    }

    pub(super) fn is_in_mock(&self, span: Span) -> bool {
        self.harness.mock.as_ref().is_some_and(|(file, _)| *file == span.file) && self.context.level == 0
    }

    /// The plugin's type that the mock means by `written`: the one that crosses to the host under the same path, or else
    /// the only one with that name in any module. Every module has a `t`, so that needs its path.
    fn counterpart(&self, written: &TypeDeclaration) -> Option<u32> {
        let (_, own_prefix) = self.harness.mock.as_ref().filter(|_| !written.is_inline_record())?;
        let path = format!("{}{}", self.context.site.prefix.strip_prefix(&**own_prefix)?, written.name);
        let suffix = format!(".{path}");
        meter::charge(self.harness.crossing.len());
        let name = |data: u32| &*self.types.declarations[data as usize].name;
        let crossing = || self.harness.crossing.iter().copied();
        let mut inner = crossing().filter(|&data| path != "t" && name(data).ends_with(&suffix));
        crossing().rfind(|&data| name(data) == path).or_else(|| inner.next().filter(|_| inner.next().is_none()))
    }

    /// A type that the plugin defines may be declared again, and is then the same type. One that it leaves abstract gets
    /// its definition.
    pub(super) fn declare_mock_types(&mut self, group: &[TypeDeclaration], recursive: bool) -> Result<()> {
        let mut origins = vec![];
        let mut defined = vec![];
        for written in group {
            let mut refined = None;
            if let Some(data) = self.counterpart(written) {
                let declaration = &self.types.declarations[data as usize];
                if declaration.is_resource && (written.body.is_some() || written.manifest.is_some()) {
                    defined.push((written, data));
                } else if !declaration.variants.is_empty() || declaration.is_resource {
                    let params = declaration.params.clone();
                    let body = self.types.known(Head::Data(data), &params);
                    refined = Some(Rc::new(TypeName { params, body, annotations: vec![] }));
                }
            }
            origins.push(Origin { actual: None, refined, is_exported: true, view: View::Opaque, blame: written.span });
        }
        let repeats = |span| origins.iter().any(|origin| origin.refined.is_some() && origin.blame == span);
        self.declare_group(group, recursive, &origins).map_err(|error| match repeats(error.span) {
            true => error
                .note("the plugin has a type with this name, and the mock must declare it in the same way")
                .help("remove it: the mock sees the plugin's types"),
            false => error,
        })?;
        defined.into_iter().try_for_each(|(written, data)| self.define_resource(written, data))
    }

    /// From here on, the abstract type `data` is the one that `written` has just declared.
    fn define_resource(&mut self, written: &TypeDeclaration, data: u32) -> Result<()> {
        let Some(Meaning::Type(name)) =
            self.member(self.context.site.scope, Namespace::Type, &written.name).map(|it| it.meaning)
        else {
            unreachable!("it has just been declared")
        };
        self.require_same_arity(&written.name, &name, 0, written.span)?;
        let definition = self.applied_with(&name, &[], Annotations::Pure);
        let mut is_cyclic = false;
        self.types
            .walk(&[definition], |_, node| is_cyclic |= matches!(node, Node::Known(Head::Data(it), _) if *it == data));
        if is_cyclic {
            return Err(invalid(written.span, format!("the type `{}` is defined as itself", excerpt(&written.name))));
        }
        self.types.define(data, definition);
        self.harness.crossing.remove(&data);
        Ok(())
    }

    /// An exception that the host may raise can be declared again too.
    pub(super) fn declare_mock_exception(&mut self, written: &VariantDeclaration) -> Result<()> {
        let Some(&variant) = self.host_exceptions.get(&written.name) else { return self.declare_exception(written) };
        let stated = self.exception_fields(written)?;
        let actual = self.types.field_types(TypeId::EXN, EXN, variant);
        if stated.len() != actual.len() || !stated.iter().zip(&actual).all(|(&one, &other)| self.are_equal(one, other))
        {
            let shown: Vec<String> = actual.iter().map(|&ty| self.show(ty)).collect();
            let payload = if shown.is_empty() { "no payload".into() } else { format!("`{}`", shown.join(" * ")) };
            let message = format!("in the plugin, the exception `{}` has {payload}", excerpt(&written.name));
            return Err(mismatch(written.span, message).help("remove this: the mock sees the plugin's exceptions"));
        }
        let constructor = Constructor { data: EXN, variant, shown_fields: None };
        self.bind(Namespace::Constructor, &written.name, Meaning::Constructor(constructor));
        Ok(())
    }

    /// Gives each import that `mock` defines a cell at the start of the program. The items that it returns fill them.
    pub(super) fn connect_mocks(&mut self, mock: ModuleId, items: &[ast::Item]) -> Result<Vec<Item>> {
        let patterns = items.iter().flat_map(ast::Item::bindings).map(|binding| &binding.pattern);
        let places: HashMap<_, _> = patterns.filter_map(|pattern| Some((pattern.name()?, pattern.span))).collect();
        let mut connections = vec![];
        for (index, import) in (0..).zip(self.imports.clone()).filter(|(_, import)| import.is_mockable) {
            let Some(entry) = self.member(mock, Namespace::Value, &import.name) else { continue };
            let Meaning::Value(value) = self.force(entry, Namespace::Value, &import.name)? else { continue };
            let span = places.get(&import.name).copied().unwrap_or(import.span);
            let (cell, _) = self.apart(Context::default(), |typer| {
                let outer = typer.environment.place(typer.built_in);
                typer.in_scope(outer, |typer| typer.connect(&import, &value, span, &mut connections))
            })?;
            self.harness.stand_ins.insert(index, cell);
        }
        Ok(connections)
    }

    /// `let cell = ref None`, and later `cell := Some mock`.
    fn connect(&mut self, import: &Import, mock: &Value, span: Span, connections: &mut Vec<Item>) -> Result<StandIn> {
        let found = self.show(mock.ty);
        let fitted = self.restrict(&import.name, mock, span, |_| Ok(import.ty)).map_err(|error| {
            if error.diagnostic.code != seck_spec::Code::SourceTypeMismatch {
                return error;
            }
            let wanted = self.show(import.ty);
            let message = format!("the mock of `{}` has type `{found}`, but the import has `{wanted}`", import.name);
            let mut declarations = self.harness.crossing.iter().map(|&data| &self.types.declarations[data as usize]);
            match declarations.find(|it| it.is_resource && wanted.contains(&*it.name)) {
                Some(it) => {
                    mismatch(span, message).help(format!("`{}` is abstract until the mock defines it", it.name))
                }
                None => mismatch(span, message),
            }
        })?;
        self.bind_value(&"%mock".into(), fitted);
        let at = At(span);
        let none = at.expr(ExprKind::Construct(Path::library("Stdlib", "None"), None));
        let mut cells = vec![];
        self.item(&at.define("%cell", at.stdlib("ref", vec![none])), Position::Local, &mut cells)?;
        let fill = at.stdlib(":=", vec![at.var("%cell"), at.construct("Some", at.var("%mock"))]);
        self.item(&ast::Item::Do(fill), Position::Local, connections)?;
        self.groups[FIRST_GROUP].append(&mut cells);
        let Target::Var(cell) = self.value(&Path::local("%cell"), span)?.target else {
            unreachable!("it is a variable")
        };
        Ok(StandIn::Mock { cell, span })
    }

    /// Where the mock leaves out a standard import that both the plugin and the library declare, they share one.
    pub(super) fn share_standard_imports(&mut self) -> Result<()> {
        for (name, _) in STANDARD_IMPORTS {
            meter::charge(self.imports.len());
            let find =
                |is_mockable| self.imports.iter().position(|it| *it.name == *name && it.is_mockable == is_mockable);
            let (Some(own), Some(standard)) = (find(true), find(false)) else { continue };
            if !self.harness.stand_ins.contains_key(&(own as u32)) {
                self.require_same_import(&self.imports[standard], &self.imports[own])?;
                self.harness.stand_ins.insert(own as u32, StandIn::Import(standard as u32));
            }
        }
        Ok(())
    }
}
