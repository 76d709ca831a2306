//! Finds what a resolved name means. A definition of the library is typed when it is first used.

use std::ops::Range;

use super::environment::{Names, Scope, Table, Value};
use super::typer::Typer;
use crate::error::Result;
use crate::library::{self, Home, STDLIB};
use crate::meter;
use crate::resolve::{resolve, unbound};
use crate::span::Span;
use crate::syntax::ast::Path;
use crate::syntax::parse_library;

fn module_of(name: &str) -> usize {
    library::find_module(name).expect("the module has been resolved")
}

impl Typer {
    /// Declares the types and exceptions of a module.
    pub(super) fn load(&mut self, module: usize) -> Result<()> {
        if !std::mem::replace(&mut self.modules[module].is_loaded, true) {
            let text = library::contents(module).declarations.clone();
            self.modules[module].declarations = self.in_library(Home { module, position: 0 }, text)?.names;
        }
        Ok(())
    }

    /// Types part of the library as if at the top of the program, and gives the scope that it ends with.
    fn in_library(&mut self, home: Home, text: Range<usize>) -> Result<Scope> {
        let mut items = parse_library(home.module, text)?;
        resolve(&mut items, Some(home))?;
        let outer_scope = std::mem::replace(&mut self.scope, Scope::of_library(home));
        let outer_context = std::mem::take(&mut self.context);
        for item in &items {
            let mut typed = vec![];
            self.top_level_item(item, &mut typed)?;
            self.library_items.append(&mut typed);
        }
        self.context = outer_context;
        Ok(std::mem::replace(&mut self.scope, outer_scope))
    }

    pub(super) fn value(&mut self, path: &Path, span: Span) -> Result<Value> {
        let Some(module) = path.module.as_deref().map(module_of) else {
            return self.scope.value(&path.name).cloned().ok_or_else(|| unbound("value", path, span));
        };
        self.load(module)?;
        // What the compiler provides has no definition, and is not a value when it lacks its arguments.
        let position = library::find_definition(module, &path.name, self.scope.home);
        let position = position.ok_or_else(|| unbound("value", path, span))?;
        if !self.modules[module].values.contains_key(&position) {
            let text = library::contents(module).definitions[position].text.clone();
            let scope = self.in_library(Home { module, position }, text)?;
            let value = scope.value(&path.name).expect("a definition binds its name");
            self.modules[module].values.insert(position, value.clone());
        }
        Ok(self.modules[module].values[&position].clone())
    }

    /// Every meaning of `path` in the tables that `table` picks, the nearest first. There is at least one.
    pub(super) fn meanings<T: Clone>(
        &mut self,
        what: &str,
        table: fn(&Names) -> &Table<T>,
        path: &Path,
        span: Span,
    ) -> Result<Vec<T>> {
        let modules: Vec<usize> = match &path.module {
            Some(name) => vec![module_of(name)],
            None => path.opened.iter().flat_map(|opened| opened.iter().copied()).chain([STDLIB]).collect(),
        };
        modules.iter().try_for_each(|&module| self.load(module))?;
        let own = path.module.is_none().then_some(&self.scope.names);
        let tables = own.into_iter().chain(modules.iter().map(|&module| &self.modules[module].declarations));
        let stacks = tables.filter_map(|names| table(names).get(&path.name));
        let found: Vec<T> = stacks.flat_map(|stack| stack.iter().rev().cloned()).collect();
        meter::charge(8 + found.len());
        if found.is_empty() { Err(unbound(what, path, span)) } else { Ok(found) }
    }
}
