//! Types the items of structures and blocks, and modules other than functors. A module leaves no trace in the typed
//! program: its items join those around it, and only its scope says which names are its members.

use std::rc::Rc;

use seck_spec::text::{excerpt, is_name};

use super::meanings::{Goal, Meaning, ModuleId, Target, View};
use super::probe::{Subject, just_before};
use super::tree::{Item, Pattern};
use super::typer::{Typer, Work, invalid};
use super::types::TypeId;
use crate::control::constraints::Barrier;
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Binding, ModuleExpr, ModuleKind, Name, Namespace};
use crate::syntax::sugar::At;

/// Where an item is.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// At the top of the main file.
    Main,
    /// At the top of another file.
    File,
    /// In a `struct`.
    Member,
    /// In an expression.
    Local,
}

impl Typer<'_> {
    /// The type variables that an item of a structure names are its own.
    pub(super) fn structure_item(&mut self, item: &ast::Item, position: Position, typed: &mut Vec<Item>) -> Result<()> {
        if self.repeat_of_interface(item, position)? {
            return Ok(());
        }
        self.with_own_type_variables(|typer| typer.item(item, position, typed))?;
        let mut exported = item.bindings().iter().filter(|binding| binding.exported);
        exported.try_for_each(|binding| self.export_marked(binding, position, typed))
    }

    fn export_marked(&mut self, binding: &Binding, position: Position, typed: &mut Vec<Item>) -> Result<()> {
        let span = binding.pattern.span;
        let name = binding.pattern.name().filter(|name| is_name(name));
        let name = name.ok_or_else(|| invalid(span, "only something with a plain name can be exported"))?;
        // What the interface wants is exported once the main file has been typed.
        let is_wanted = position == Position::Main && self.contract.as_ref().is_some_and(|it| it.wants(name));
        if is_wanted { Ok(()) } else { self.export(name, span, None, typed) }
    }

    /// `wanted` is the type that the interface gives it.
    pub(super) fn export(
        &mut self,
        name: &Name,
        span: Span,
        wanted: Option<TypeId>,
        typed: &mut Vec<Item>,
    ) -> Result<()> {
        if !self.exported.insert(name.clone()) {
            return Err(invalid(span, format!("`{}` is already exported", excerpt(name))));
        }
        let value = self.behind(Barrier::Export, |typer| typer.infer(&At(span).var(name)))?;
        wanted.into_iter().try_for_each(|wanted| self.fit_export(name, value.ty, wanted, span))?;
        self.check_boundary("an export", value.ty, span)?;
        let mut rest = value.ty;
        while let Some([_, result, annotation]) = self.types.arrow(rest) {
            self.behind(Barrier::Export, |typer| {
                typer.perform(annotation, span);
                Ok(())
            })?;
            rest = result;
        }
        if self.needs_delimiter {
            return Err(Error::unsupported(span, "exports after the first use of `callcc`"));
        }
        typed.push(Item::Export(name.clone(), value));
        Ok(())
    }

    pub(super) fn item(&mut self, item: &ast::Item, position: Position, typed: &mut Vec<Item>) -> Result<()> {
        let may_export = matches!(position, Position::Main | Position::File);
        if let Some(exported) = item.bindings().iter().find(|binding| binding.exported && !may_export) {
            return Err(invalid(exported.pattern.span, "only a definition at the top of a file can be exported"));
        }
        if self.put_off_test(item, position, typed)? {
            return Ok(());
        }
        match item {
            ast::Item::Let(bindings) => {
                let mut pending = vec![];
                for binding in bindings {
                    // A member of a module may have to meet a signature, so it must be an ordinary value.
                    let may_be_alias = matches!(position, Position::Main | Position::Local)
                        && !binding.exported
                        && !self.mode.keeps_notes;
                    if !(may_be_alias && self.format_alias(binding, typed)?) {
                        self.binding(binding, typed, &mut pending)?;
                    }
                }
                self.enter(pending, Target::Var)?;
            }
            ast::Item::LetRec(bindings) => self.recursive_bindings(bindings, typed)?,
            ast::Item::LetName(bindings) => self.bindings_by_name(bindings, typed)?,
            ast::Item::Do(expr) => {
                self.context.type_variable_level.get_or_insert(self.context.level);
                typed.push(Item::Let(Pattern::Any, self.infer(expr)?));
            }
            ast::Item::Types { declarations, recursive } if self.is_in_mock(declarations[0].span) => {
                self.declare_mock_types(declarations, *recursive)?
            }
            ast::Item::Types { declarations, recursive } => self.declare_types(declarations, *recursive)?,
            ast::Item::Exception(exception) if self.is_in_mock(exception.span) => {
                self.declare_mock_exception(exception)?
            }
            ast::Item::Exception(exception) => self.declare_exception(exception)?,
            ast::Item::ExceptionAlias(name, path, span) => self.rename_exception(name, path, *span)?,
            ast::Item::External(external) => {
                let subject = Subject::External(external.name.clone());
                self.note_declaration(&external.name, just_before(external.ty.span), subject);
                self.declare_external(external)?
            }
            ast::Item::Open(module) => self.open(module, typed)?,
            ast::Item::Include(module) => {
                let included = self.module_expr(module, typed)?;
                self.include(self.as_structure(included, module.span)?);
            }
            ast::Item::Module(name, module) => {
                let span = just_before(module.span);
                let module = self.named(name, |typer| typer.module_expr(module, typed))?;
                self.note_declaration(name, span, Subject::Module(module));
                self.bind(Namespace::Module, name, Meaning::Module(module));
            }
            ast::Item::ModuleType(name, ty) => self.define_signature(name, ty)?,
        }
        Ok(())
    }

    pub(super) fn open(&mut self, module: &ModuleExpr, typed: &mut Vec<Item>) -> Result<()> {
        let opened = self.module_expr(module, typed)?;
        self.environment.open(self.context.site.scope, self.as_structure(opened, module.span)?);
        Ok(())
    }

    pub(super) fn include(&mut self, module: ModuleId) {
        for (namespace, name, entry) in self.environment.exports(module) {
            self.bind(namespace, &name, entry);
        }
    }

    /// The types that `inside` declares are shown as members of the module `name`.
    pub(super) fn named<T>(&mut self, name: &Name, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.context.site.prefix.clone();
        // A name is only for messages, so it need not grow with the depth of its module.
        let kept = if outer.len() < 100 { &*outer } else { "" };
        self.context.site.prefix = format!("{kept}{}.", excerpt(name)).into();
        let result = inside(self)?;
        self.context.site.prefix = outer;
        Ok(result)
    }

    pub(super) fn module_expr(&mut self, module: &ModuleExpr, typed: &mut Vec<Item>) -> Result<ModuleId> {
        let span = module.span;
        meter::charge(16);
        self.types.budget.charge(16);
        self.types.budget.check(span)?;
        match &module.kind {
            ModuleKind::Path(path) => self.module(path, span),
            ModuleKind::Structure(items) => Ok(self.in_scope(self.here(), |typer| typer.structure(items, typed))?.1),
            ModuleKind::Functor(param, body) => self.define_functor(param.as_ref(), body),
            ModuleKind::Apply(functor, argument) => {
                let functor = self.module_expr(functor, typed)?;
                let blame = argument.as_ref().map_or(span, |argument| argument.span);
                let argument = argument.as_ref().map(|argument| self.module_expr(argument, typed)).transpose()?;
                self.apply_functor(functor, argument, blame, typed)
            }
            ModuleKind::Sealed(inner, ty) => {
                let actual = self.module_expr(inner, typed)?;
                self.ascribe(ty, &Goal::new(Some(actual), View::Opaque, span))
            }
        }
    }

    fn structure(&mut self, items: &Rc<[ast::Item]>, typed: &mut Vec<Item>) -> Result<()> {
        let mut setting = None;
        for (index, item) in items.iter().enumerate() {
            if self.context.site.group.is_none() || item.bindings().is_empty() {
                self.structure_item(item, Position::Member, typed)?;
                continue;
            }
            let setting = setting.get_or_insert_with(|| self.setting(None));
            let entry = self.defer(Work::Item(items.clone(), index), setting);
            for binding in item.bindings() {
                self.bind(Namespace::Value, binding.pattern.name().expect("the library binds names"), entry.clone());
            }
        }
        Ok(())
    }
}
