//! The modules that are files: those of the library, and those that a program names without defining them.

use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::{escape, excerpt};

use super::deferred::FIRST_GROUP;
use super::items::Position;
use super::lookup::file_name;
use super::meanings::{Goal, Meaning, ModuleId, TypeName, View};
use super::print::BUILT_IN;
use super::probe::Subject;
use super::typer::{Context, Deferred, Site, Typer, Work, invalid};
use super::types::{EXN, GENERIC, Head};
use crate::error::{Error, Result};
use crate::library::{self, MODULES, Part, STDLIB};
use crate::span::{File, Span};
use crate::syntax::ast::{Name, Namespace};
use crate::syntax::{Parsed, Text};

impl Typer<'_> {
    /// The scope that all others are in.
    pub(super) fn declare_built_in_types(&mut self) {
        self.context.site.scope = self.environment.new_scope(None);
        self.built_in = self.context.site.scope;
        for (name, head) in BUILT_IN.into_iter().chain([("exn", Head::Data(EXN))]) {
            let params = Vec::from_iter((head == Head::Array).then(|| self.types.unknown(GENERIC)));
            let body = self.types.known(head, &params);
            let meaning = Meaning::Type(Rc::new(TypeName { params, body, annotations: vec![] }));
            self.bind(Namespace::Type, &name.into(), meaning);
        }
    }

    /// An empty scope for a file, in which `stdlib` is open.
    pub(super) fn file_scope(&mut self, stdlib: Option<Part>) -> Result<ModuleId> {
        let scope = self.environment.new_scope(Some(self.environment.place(self.built_in)));
        if let Some(stdlib) = stdlib {
            let stdlib = self.library_module(stdlib)?;
            self.environment.open(scope, stdlib);
        }
        Ok(scope)
    }

    pub(super) fn program_scope(&mut self) -> Result<ModuleId> {
        match &self.contract {
            Some(contract) => Ok(self.environment.new_scope(Some(self.environment.place(contract.scope)))),
            None => self.file_scope(Some(Part { module: STDLIB, is_interface: true })),
        }
    }

    pub(super) fn is_stdlib(&self, module: ModuleId) -> bool {
        [false, true]
            .iter()
            .any(|&is_interface| self.library.get(&Part { module: STDLIB, is_interface }) == Some(&module))
    }

    /// Makes the names of a module of the library known, and puts off the rest.
    pub(super) fn library_module(&mut self, part: Part) -> Result<ModuleId> {
        if let Some(&loaded) = self.library.get(&part) {
            return Ok(loaded);
        }
        let name = MODULES[part.module].name;
        let implementation = part.is_interface.then(|| self.library_module(Part { is_interface: false, ..part }));
        let goal = implementation.transpose()?.map(|actual| Goal::new(Some(actual), View::Library, Span::NONE));
        let scope = self.file_scope((part.module != STDLIB).then_some(Part { module: STDLIB, ..part }))?;
        self.library.insert(part, scope);
        let prefix = if part.module == STDLIB { "".into() } else { format!("{name}.").into() };
        let site = Site { scope, prefix, origin: Some(name), group: Some(FIRST_GROUP), ..Site::default() };
        self.apart(Context { site, ..Context::default() }, |typer| {
            let setting = typer.setting(goal.as_ref());
            let index = part.index();
            typer.run(&Work::Text(part, &index.preamble), &setting)?;
            let places = typer.environment.attach(scope, part, typer.deferred.len());
            let waiting = |(item, place)| Deferred::Waiting(Work::Text(part, item), place, setting.clone());
            typer.deferred.extend(index.items.iter().zip(places).map(waiting));
            Ok(scope)
        })
    }

    /// What a program sees of the module of the library with this name. The library sees the same through `Stdlib.`.
    pub(super) fn public_module(&mut self, name: &str) -> Result<Option<ModuleId>> {
        let module = library::find_module(name).filter(|&module| MODULES[module].is_public());
        module.map(|module| self.library_module(Part { module, is_interface: true })).transpose()
    }

    /// The module of the library with this name, as the code at `span` sees it.
    fn standard_module(&mut self, name: &str, span: Span) -> Result<Option<ModuleId>> {
        match (library::find_module(name), Part::of_file(span.file)) {
            (Some(module), Some(user)) if !(user.is_interface && MODULES[module].is_public()) => {
                self.library_module(Part { module, is_interface: false }).map(Some)
            }
            _ => self.public_module(name),
        }
    }

    /// A module that nothing in scope binds.
    pub(super) fn outer_module(&mut self, name: &Name, span: Span) -> Result<Option<ModuleId>> {
        if let Some(module) = self.standard_module(name, span)? {
            if span.is_in_program() && self.files.insert(name.clone(), Some(module)).is_none() {
                self.warn_of_hidden_file(name, span);
            }
            return Ok(Some(module));
        }
        match self.files.get(name) {
            Some(None) => Err(depends_on_itself(name, span)),
            Some(&module) => {
                let end = self.harness.file_ends.get(name).copied().unwrap_or(0);
                self.harness.needed_items = self.harness.needed_items.max(end);
                Ok(module)
            }
            None => {
                self.files.insert(name.clone(), None);
                let module = self.file_module(name, span)?;
                self.files.insert(name.clone(), module);
                if self.harness.mock.is_none() {
                    self.harness.file_ends.insert(name.clone(), self.groups[self.file_group].len());
                }
                Ok(module)
            }
        }
    }

    fn warn_of_hidden_file(&mut self, name: &Name, span: Span) {
        // A file that cannot be read is no fault of a program that does not use it.
        if let Ok(Some((file, _))) = self.source.load(&file_name(name, "ml"), span)
            && file != File::MAIN
            && file != span.file
        {
            let hidden = escape(&self.source.name(Span { file, ..span }));
            let warning = invalid(span, format!("`{name}` is the library's module, and not the file {hidden}"));
            self.warnings.push(warning.help("give the file another name"));
        }
    }

    /// Its items run before those of the main file, after those of the files that it uses.
    fn file_module(&mut self, name: &Name, span: Span) -> Result<Option<ModuleId>> {
        let implementation = self.source.load(&file_name(name, "ml"), span)?;
        if implementation.as_ref().is_some_and(|(file, _)| *file == File::MAIN) {
            return Err(depends_on_itself(name, span));
        }
        let interface = self.source.load(&file_name(name, "mli"), span)?;
        let start =
            implementation.as_ref().or(interface.as_ref()).map_or(Span::NONE, |&(file, _)| Span { file, ..Span::NONE });
        let site = Site { prefix: format!("{name}.").into(), ..Site::default() };
        let module = self.apart(Context { site, ..Context::default() }, |typer| {
            let mut actual = None;
            if let Some((file, text)) = implementation {
                let items = typer.adopt(Text::all(&text, file).implementation()?);
                let mut typed = vec![];
                typer.context.site.scope = typer.program_scope()?;
                items.iter().try_for_each(|item| typer.structure_item(item, Position::File, &mut typed))?;
                typer.groups[typer.file_group].append(&mut typed);
                actual = Some(typer.context.site.scope);
            }
            let Some((file, text)) = interface else { return Ok(actual) };
            let specs = typer.adopt(Text::all(&text, file).interface()?);
            typer.context.site.scope = typer.program_scope()?;
            let goal = Goal::new(actual, View::Opaque, Span::NONE);
            specs.iter().try_for_each(|spec| typer.spec(spec, &goal))?;
            if actual.is_none() && typer.has_values(typer.context.site.scope) {
                let message = format!("the module `{}` has an interface with values, but no `.ml` file", excerpt(name));
                return Err(Error::new(Code::SourceUnbound, span, message));
            }
            Ok(Some(typer.context.site.scope))
        })?;
        Ok(module.inspect(|&module| self.note_declaration(name, start, Subject::Module(module))))
    }

    /// Whether a described module has anything that needs code.
    fn has_values(&self, module: ModuleId) -> bool {
        self.environment.exports(module).iter().any(|(namespace, _, entry)| match entry.meaning {
            Meaning::Module(inner) => self.environment.functor(inner).is_some() || self.has_values(inner),
            _ => matches!(namespace, Namespace::Value | Namespace::Module),
        })
    }

    /// Counts a file as part of the program.
    pub(super) fn adopt<T>(&mut self, parsed: Parsed<T>) -> Rc<[T]> {
        self.allow_for(parsed.size);
        self.warnings.extend(parsed.warnings);
        parsed.items
    }
}

fn depends_on_itself(name: &Name, span: Span) -> Error {
    invalid(span, format!("the module `{}` is a file that uses itself, directly or through others", excerpt(name)))
}
