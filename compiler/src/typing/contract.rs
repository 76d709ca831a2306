//! Types a plugin against the interface that its host has given. The types, exceptions and externals of that are in
//! scope in every file, and its `val`s are the exports.
//!
//! Only types are compared here. Effects are not known until the module is made, and the host checks that.

use hashbrown::{HashMap, HashSet};
use seck_spec::Code;
use seck_spec::text::{excerpt, plural};

use super::declarations::Origin;
use super::items::Position;
use super::lookup::suggest;
use super::meanings::{Goal, Meaning, TypeName, View};
use super::tree::Item;
use super::typer::{Contract, Typer, invalid};
use super::types::{EXN, TypeId};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::{File, Span};
use crate::syntax::Text;
use crate::syntax::ast::{self, Clause, Name, Namespace, TypeBody, TypeDeclaration, VariantDeclaration};

fn unfit(span: Span, what: &str, name: &str, problem: &str) -> Error {
    let message = format!("the {what} `{}` does not fit the interface: {problem}", excerpt(name));
    Error::new(Code::InterfaceMismatch, span, message)
}

impl Typer<'_> {
    pub(super) fn declare_interface(&mut self) -> Result<()> {
        let Some((file, text)) = self.source.interface()? else { return Ok(()) };
        let parsed = Text::all(&text, file).clauses()?;
        self.allow_for(parsed.size);
        let scope = self.program_scope()?;
        self.context.site.scope = scope;
        let mut wanted = HashSet::new();
        for clause in parsed.items.iter() {
            match clause {
                Clause::Val(name, _) => drop(wanted.insert(name.clone())),
                Clause::Item(ast::Item::Exception(exception)) => self.offer_exception(exception)?,
                Clause::Item(item) => self.structure_item(item, Position::File, &mut vec![])?,
            }
        }
        self.contract = Some(Contract { scope, clauses: parsed.items, wanted });
        Ok(())
    }

    /// An interface that lists one of OCaml's own exceptions means that one.
    fn offer_exception(&mut self, exception: &VariantDeclaration) -> Result<()> {
        let path = ast::Path::local(&exception.name);
        let is_standard = self.find_bare(Namespace::Constructor, &exception.name).is_some_and(|it| it.origin.is_some())
            && self.constructor(&path, TypeId::EXN, exception.span)?.data == EXN;
        if !is_standard {
            self.declare_exception(exception)?;
        }
        let declared = self.exception_named(&path, exception.span)?;
        self.bind(Namespace::Constructor, &exception.name, Meaning::Constructor(declared.clone()));
        self.claim_name(declared.variant, exception.span)
    }

    fn offered(&self, namespace: Namespace, name: &str) -> Option<Meaning> {
        Some(self.member(self.contract.as_ref()?.scope, namespace, name)?.meaning)
    }

    /// Where an item at the top of a file declares a type or an exception of the interface again, makes it the same
    /// one. Gives whether it has. In the main file the two must agree; in another, one that does not is its own.
    pub(super) fn repeat_of_interface(&mut self, item: &ast::Item, position: Position) -> Result<bool> {
        let Some(contract) = self.contract.as_ref().filter(|_| matches!(position, Position::Main | Position::File))
        else {
            return Ok(false);
        };
        let goal = Goal::new(Some(contract.scope), View::Transparent, Span::NONE);
        // A mock has rules of its own, by which it can define a resource.
        match item {
            ast::Item::Types { declarations, .. } if self.is_in_mock(declarations[0].span) => Ok(false),
            ast::Item::Types { declarations, recursive } => self.repeat_types(declarations, *recursive, position),
            ast::Item::Exception(exception) => {
                let Some(Meaning::Constructor(offered)) = self.offered(Namespace::Constructor, &exception.name) else {
                    return Ok(false);
                };
                if offered.data != EXN {
                    return Ok(false);
                }
                let repeated = self.exception_spec(exception, &goal);
                repeated.map(|()| true).map_err(|error| match error.diagnostic.code {
                    Code::SourceTypeMismatch => unfit(error.span, "exception", &exception.name, "its payload differs"),
                    _ => error,
                })
            }
            _ => Ok(false),
        }
    }

    fn repeat_types(&mut self, group: &[TypeDeclaration], recursive: bool, position: Position) -> Result<bool> {
        let offered = |typer: &Self, written: &TypeDeclaration| match typer.offered(Namespace::Type, &written.name) {
            Some(Meaning::Type(name)) => Some(name),
            _ => None,
        };
        if group.iter().all(|written| offered(self, written).is_none()) {
            return Ok(false);
        }
        let mut group = group.to_vec();
        let mut origins = vec![];
        for written in &mut group {
            let mut refined = offered(self, written);
            if let Some(Err(error)) = refined.as_ref().map(|known| self.arrange_like(written, known)) {
                if position == Position::Main {
                    return Err(error);
                }
                refined = None;
            }
            origins.push(Origin { actual: None, refined, is_exported: true, view: View::Opaque, blame: written.span });
        }
        self.declare_group(&group, recursive, &origins).map(|()| true).map_err(|mut error| {
            if error.diagnostic.code == Code::SourceTypeMismatch {
                error.diagnostic.code = Code::InterfaceMismatch;
                error = error.note("the interface declares this type first");
            }
            error
        })
    }

    /// Puts the fields or constructors of `written` in the order that `known` has them in. They must have the same names.
    fn arrange_like(&mut self, written: &mut TypeDeclaration, known: &TypeName) -> Result<()> {
        let TypeDeclaration { name, span, body, manifest, .. } = written;
        let refuse = |problem: &str| Err(unfit(*span, "type", name, problem));
        let declaration = self.types.data(known.body).map(|data| &self.types.declarations[data as usize]);
        let outcome = match (body, declaration) {
            (None, Some(known)) if manifest.is_some() && known.is_undefined && known.name == *name => {
                return refuse("there it is abstract");
            }
            (None, _) => Ok(false),
            (Some(TypeBody::Record(fields)), Some(known)) if known.is_record => {
                let order = known.variants[0].fields.iter().map(|field| &field.name);
                arrange("field", fields, |field| &field.name, order.collect())
            }
            (Some(TypeBody::Variants(variants)), Some(known)) if !known.is_record && !known.is_undefined => {
                let order = known.variants.iter().map(|variant| &variant.name);
                arrange("constructor", variants, |variant| &variant.name, order.collect())
            }
            (Some(_), Some(known)) if known.is_undefined => Err("there it is abstract".into()),
            (Some(_), _) => Err("there it is another kind of type".into()),
        };
        match outcome {
            Err(problem) => return refuse(&problem),
            Ok(false) => {}
            Ok(true) => {
                let message = format!("the interface has the parts of `{}` in another order", excerpt(name));
                self.warnings.push(invalid(*span, message).note("`compare` and `<` follow the interface's order"));
            }
        }
        Ok(())
    }

    /// Exports what each `val` names. `items` are those of the main file, which has been typed.
    pub(super) fn export_interface(&mut self, items: &[ast::Item], typed: &mut Vec<Item>) -> Result<()> {
        let Some(Contract { scope, clauses, .. }) = &self.contract else { return Ok(()) };
        let (place, clauses) = (self.environment.place(*scope), clauses.clone());
        let patterns = items.iter().flat_map(ast::Item::bindings).map(|binding| &binding.pattern);
        let spans: HashMap<&Name, Span> = patterns.filter_map(|it| Some((it.name()?, it.span))).collect();
        let end = self.source.main_text().trim_end().len() as u32;
        let at_end = Span { file: File::MAIN, start: end, end, ..Span::NONE };
        for clause in clauses.iter() {
            let Clause::Val(name, written) = clause else { continue };
            let read = |typer: &mut Self| typer.with_own_type_variables(|typer| typer.annotation(written));
            let (wanted, _) = self.in_scope(place, read)?;
            // The library's own `max` or `compare` is not the plugin's.
            if self.find_bare(Namespace::Value, name).is_none_or(|entry| entry.origin.is_some()) {
                let message = format!("the plugin does not define `{name}`, which the interface wants");
                let error = Error::new(Code::MissingExport, at_end, message)
                    .note(format!("the interface has `val {name} : {}`", self.show(wanted)));
                return Err(suggest(error, name, spans.keys().map(|name| &***name)));
            }
            self.export(name, spans.get(name).copied().unwrap_or(at_end), Some(wanted), typed)?;
        }
        Ok(())
    }

    pub(super) fn fit_export(&mut self, name: &Name, found: TypeId, wanted: TypeId, span: Span) -> Result<()> {
        // Unifying would fill in the variables of the type that is to be shown.
        let (own, stated) = (self.show(found), self.show(wanted));
        let counts = [found, wanted].map(|ty| self.types.passings(ty).count());
        let outcome = self.types.unify(found, wanted);
        self.types.budget.check(span)?;
        if outcome.is_ok() {
            return Ok(());
        }
        let error = unfit(span, "export", name, &format!("it has type `{own}`"))
            .note(format!("the interface has `val {name} : {stated}`"));
        Err(match counts {
            _ if own == stated => error.note("a type of the plugin's own hides the interface's type of that name"),
            [own, stated] if own != stated => error.note(format!("it takes {}, not {stated}", plural(own, "argument"))),
            _ => error,
        })
    }
}

/// Sorts `parts` into `order`, and gives whether that moved any. The error says how their names differ.
fn arrange<T>(
    what: &str,
    parts: &mut [T],
    name: fn(&T) -> &Name,
    order: Vec<&Name>,
) -> std::result::Result<bool, String> {
    meter::charge(16 * (parts.len() + order.len()));
    let own: HashSet<Name> = parts.iter().map(name).cloned().collect();
    let missing = order.iter().find(|wanted| !own.contains(**wanted)).map(|it| excerpt(it));
    let positions: HashMap<&Name, usize> = order.iter().copied().zip(0..).collect();
    let extra = parts.iter().map(name).find(|own| !positions.contains_key(own)).map(|it| excerpt(it));
    match (missing, extra) {
        (Some(missing), Some(extra)) => return Err(format!("it lacks the {what} `{missing}`, and has `{extra}`")),
        (Some(missing), None) => return Err(format!("it lacks the {what} `{missing}`")),
        (None, Some(extra)) => return Err(format!("it has a {what} `{extra}`, which the interface does not")),
        (None, None) => {}
    }
    let is_in_order = parts.is_sorted_by_key(|part| positions[name(part)]);
    parts.sort_by_key(|part| positions[name(part)]);
    Ok(!is_in_order)
}
