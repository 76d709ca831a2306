//! Types the mock and the tests of a [`Harness`], after the plugin, so that they can use its types.
//!
//! They run in another order. The mock comes as early as it can, which is after the last of the plugin's files that it
//! names, so that the plugin's top-level code may call imports. The tests come last.
//!
//! ```text
//! library, files that the mock names, mock, other files, main file, tests
//! ```

use std::rc::Rc;

use seck_spec::text::base_name;

use super::items::Position;
use super::meanings::ModuleId;
use super::tree::Item;
use super::typer::{Context, Site, Typer};
use crate::error::Result;
use crate::source::{Harness, SourceFile};
use crate::span::Span;
use crate::syntax::Text;
use crate::syntax::ast::{self, Name};

/// The module that the file at `path` would be: `Money` for `lib/money.ml`.
fn module_name(path: &str) -> Name {
    let mut name = base_name(path).split('.').next().unwrap_or_default().to_string();
    if let Some(first) = name.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    name.into()
}

impl Typer<'_> {
    /// `main` has the items of the main file, whose scope is the current one.
    pub(super) fn add_harness(&mut self, harness: &Harness, main: &mut Vec<Item>) -> Result<()> {
        let plugin = self.context.site.scope;
        let plugin_name = module_name(&self.source.name(Span::NONE));
        let files = self.file_group;
        let mut mock = None;
        if let Some(file) = &harness.mock {
            let plugin_end = self.groups[files].len();
            let types = self.without_values(plugin);
            self.files.insert(plugin_name.clone(), Some(types));
            self.harness.needed_items = 0;
            let (scope, items) = self.further_file(file, types, true)?;
            let added = self.groups[files].len() - plugin_end;
            let start = self.harness.needed_items;
            self.groups[files][start..].rotate_right(added);
            mock = Some((scope, items, start + added));
        }
        if harness.runs_tests {
            self.files.insert(plugin_name, Some(plugin));
            self.file_group = self.new_group();
            if let Some(file) = &harness.test_file {
                self.further_file(file, plugin, false)?;
            }
            main.push(Item::Group(self.file_group));
        }
        let tests = if harness.runs_tests { self.export_tests()? } else { vec![] };
        if let Some((scope, items, end)) = mock {
            let connections = self.connect_mocks(scope, &items)?;
            self.groups[files].splice(end..end, connections);
        }
        self.share_standard_imports()?;
        if harness.runs_tests {
            let is_kept = |item: &Item| !matches!(item, Item::Export(..));
            main.retain(is_kept);
            self.groups.iter_mut().for_each(|group| group.retain(is_kept));
            main.extend(tests);
        }
        Ok(())
    }

    /// Types a file in which `opened` is open, and makes it a module unless there is one with its name.
    fn further_file(
        &mut self,
        found: &SourceFile,
        opened: ModuleId,
        is_mock: bool,
    ) -> Result<(ModuleId, Rc<[ast::Item]>)> {
        let (file, text) = self.source.include(found)?;
        let name = module_name(&found.name);
        let items = self.adopt(Text::all(&text, file).implementation()?);
        let site = Site { prefix: format!("{name}.").into(), ..Site::default() };
        if is_mock {
            self.harness.mock = Some((file, site.prefix.clone()));
        }
        let exported = std::mem::take(&mut self.exported);
        let scope = self.apart(Context { site, ..Context::default() }, |typer| {
            let scope = typer.program_scope()?;
            typer.context.site.scope = scope;
            typer.environment.open(scope, opened);
            let mut typed = vec![];
            items.iter().try_for_each(|item| typer.structure_item(item, Position::File, &mut typed))?;
            // The mock's functions are not for the host to call, even if they are marked as if they were.
            typed.retain(|item| !(is_mock && matches!(item, Item::Export(..))));
            typer.groups[typer.file_group].append(&mut typed);
            Ok(scope)
        })?;
        self.exported = exported;
        self.files.entry(name).or_default().get_or_insert(scope);
        Ok((scope, items))
    }
}
