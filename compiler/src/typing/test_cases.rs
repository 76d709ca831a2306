//! `let[@test]`. A test is typed only if the tests are being run or some code names it, so it adds nothing to a module.

use std::rc::Rc;

use seck_spec::text::is_name;

use super::items::Position;
use super::tree::{Item, Test};
use super::typer::{Context, Setting, Site, Typer, Work, invalid};
use crate::error::Result;
use crate::syntax::ast::{self, Binding, Name, Namespace, Path, TypeExpr, TypeKind};
use crate::syntax::sugar::{At, binding};

impl Typer<'_> {
    /// Puts `item` off if it is a test, and says whether it is.
    pub(super) fn put_off_test(&mut self, item: &ast::Item, position: Position, typed: &mut Vec<Item>) -> Result<bool> {
        let Some(marked) = item.bindings().iter().find(|binding| binding.is_test) else { return Ok(false) };
        let runs_tests = self.source.harness().is_some_and(|harness| harness.runs_tests);
        let stands_alone = matches!(item, ast::Item::Let(bindings) if bindings.len() == 1)
            && matches!(position, Position::Main | Position::File);
        let is_function = !marked.value.params().is_empty() && !marked.exported;
        let Some(name) = marked.pattern.name().filter(|name| stands_alone && is_function && is_name(name)) else {
            let error = invalid(marked.pattern.span, "this is marked as a test, but cannot be run as one")
                .help("a test is `let[@test] name () = …` at the top of a file, with no `rec`, `and` or `export`");
            if runs_tests {
                return Err(error);
            }
            self.warnings.push(error);
            return Ok(false);
        };
        let plain = binding(marked.pattern.clone(), marked.value.clone());
        if runs_tests {
            self.harness.waiting_tests.push((plain.clone(), self.here(), self.context.site.prefix.clone()));
        }
        let group = self.new_group();
        typed.push(Item::Group(group));
        let site = Site { group: Some(group), ..self.context.site.clone() };
        let setting = Rc::new(Setting { site, level: self.context.level, goal: None });
        let entry = self.defer(Work::Item(Rc::new([ast::Item::Let(vec![plain])]), 0), &setting);
        self.bind(Namespace::Value, name, entry);
        Ok(true)
    }

    /// Types each test in the scope where it is written, and gives the items that define and export them.
    pub(super) fn export_tests(&mut self) -> Result<Vec<Item>> {
        let mut typed = vec![];
        let mut next = 0;
        let mut taken = hashbrown::HashSet::new();
        let mut to_call = self.source.harness().and_then(|harness| harness.called_test.as_deref());
        // A test may name a file that has more.
        while let Some((test, place, prefix)) = self.harness.waiting_tests.get(next).cloned() {
            next += 1;
            let name = test.pattern.name().expect("a test has a name").clone();
            let numbered = (next..).map(|number| Name::from(format!("test_{number}")));
            let export = [name.clone()].into_iter().chain(numbered).find(|it| taken.insert(it.clone()));
            let export = export.expect("the numbers never end");
            let is_called = to_call.take_if(|wanted| **wanted == *name).is_some();
            self.harness.tests.push(Test { name, export: export.clone(), span: test.pattern.span });
            self.exported.clear();
            let site = Site { prefix, ..Site::default() };
            self.apart(Context { site, ..Context::default() }, |typer| {
                typer.in_scope(place, |typer| typer.export_test(test, &export, is_called, &mut typed))
            })?;
        }
        Ok(typed)
    }

    fn export_test(&mut self, test: Binding, export: &str, is_called: bool, typed: &mut Vec<Item>) -> Result<()> {
        let at = At(test.pattern.span);
        let ty = |kind| TypeExpr { _held: Default::default(), kind, span: at.0 };
        let unit = || Box::new(ty(TypeKind::Named(Path::local("unit"), vec![])));
        let value = at.constrained(test.value, Some(ty(TypeKind::Arrow(None, unit(), unit()))), None);
        let name = test.pattern.name().expect("a test has a name").clone();
        self.structure_item(&ast::Item::Let(vec![binding(test.pattern, value)]), Position::File, typed)?;
        if is_called {
            self.structure_item(&ast::Item::Do(at.apply(at.var(&name), vec![at.unit()])), Position::File, typed)?;
        }
        let exported = Binding { exported: true, ..binding(at.binder(export), at.var(&name)) };
        self.structure_item(&ast::Item::Let(vec![exported]), Position::File, typed)
    }
}
