//! Reads types as they are written.

use std::cell::RefCell;
use std::rc::Rc;

use hashbrown::HashMap;
use seck_spec::Code;
use seck_spec::text::{excerpt, plural};

use super::meanings::TypeName;
use super::rows::Tag;
use super::typer::{Typer, invalid};
use super::types::{GENERIC, Head, Node, Passing, Symbol, TypeId};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Name, Path, RowBound, RowField, TypeDeclaration, TypeExpr, TypeKind};

/// What the control annotations of the functions in a type are.
#[derive(Clone, Copy)]
pub enum Annotations {
    Fresh,
    /// Variables of this level.
    AtLevel(u32),
    Pure,
}

#[derive(Clone, Copy)]
pub struct Reading<'a> {
    /// In a declaration, the only variables that may occur.
    pub params: Option<&'a HashMap<Name, TypeId>>,
    pub annotations: Annotations,
    pub group: Option<&'a Group<'a>>,
}

/// Abbreviations that are declared together. Each is expanded where another mentions it.
#[derive(Default)]
pub struct Group<'a> {
    pub members: HashMap<&'a Name, (&'a TypeDeclaration, &'a TypeExpr)>,
    expansions: RefCell<HashMap<(Name, Vec<TypeId>), TypeId>>,
    /// For each member that is being expanded, whether it has been met inside itself.
    open: RefCell<HashMap<Name, bool>>,
}

impl<'a> Reading<'a> {
    pub const ANNOTATION: Reading<'static> = Reading { params: None, annotations: Annotations::Fresh, group: None };

    /// A function in a field has one annotation in the whole program.
    pub fn of_fields(params: &'a HashMap<Name, TypeId>) -> Reading<'a> {
        Reading { params: Some(params), annotations: Annotations::AtLevel(0), group: None }
    }
}

pub fn named_params(names: &[Name], params: &[TypeId]) -> HashMap<Name, TypeId> {
    meter::charge(4 * names.len());
    names.iter().cloned().zip(params.iter().copied()).collect()
}

fn leads_back(declaration: &TypeDeclaration) -> Error {
    invalid(declaration.span, format!("the abbreviation `{}` leads back to itself", excerpt(&declaration.name)))
}

fn check_arity(path: &Path, wanted: usize, given: usize, span: Span) -> Result<()> {
    if wanted == given {
        return Ok(());
    }
    Err(invalid(span, format!("the type `{path}` takes {}, but has {given} here", plural(wanted, "argument"))))
}

impl Typer<'_> {
    pub(super) fn annotation(&mut self, ty: &TypeExpr) -> Result<TypeId> {
        self.read_type(ty, Reading::ANNOTATION)
    }

    pub(super) fn with_own_type_variables<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let variables = std::mem::take(&mut self.context.type_variables);
        let level = self.context.type_variable_level.take();
        let result = inside(self)?;
        self.context.type_variables = variables;
        self.context.type_variable_level = level;
        Ok(result)
    }

    /// A type of `Stdlib` that has no parameters, or one.
    pub(super) fn standard_type(&mut self, name: &str, args: &[TypeId]) -> Result<TypeId> {
        let name = self.type_name(&Path::library("Stdlib", name), Span::NONE)?;
        Ok(self.applied(&name, args))
    }

    fn read_annotation(&mut self, annotations: Annotations) -> TypeId {
        match annotations {
            Annotations::Fresh => self.fresh_annotation(),
            Annotations::AtLevel(level) if self.with_control => self.types.unknown(level),
            _ => TypeId::PURE,
        }
    }

    pub(super) fn applied(&mut self, name: &TypeName, args: &[TypeId]) -> TypeId {
        self.applied_with(name, args, Annotations::Fresh)
    }

    pub(super) fn applied_with(&mut self, name: &TypeName, args: &[TypeId], annotations: Annotations) -> TypeId {
        let mut instance = self.types.instance(&name.params, args);
        instance.extend(name.annotations.iter().map(|&annotation| (annotation, self.read_annotation(annotations))));
        self.types.substitute(name.body, &mut instance)
    }

    pub(super) fn read_types(&mut self, types: &[TypeExpr], reading: Reading) -> Result<Vec<TypeId>> {
        types.iter().map(|ty| self.read_type(ty, reading)).collect()
    }

    pub(super) fn read_type(&mut self, ty: &TypeExpr, reading: Reading) -> Result<TypeId> {
        let span = ty.span;
        self.types.budget.charge(1);
        self.types.budget.check(span)?;
        Ok(match &ty.kind {
            TypeKind::Any if reading.params.is_some() => {
                return Err(invalid(span, "`_` cannot stand in a declaration"));
            }
            TypeKind::Any => self.fresh(),
            TypeKind::Quantified(names, inner) => self.quantified_type(names, inner, reading)?,
            TypeKind::Var(name) => self.type_variable(name, reading, span)?,
            TypeKind::Arrow(label, param, result) => {
                let passing = self.types.passing_of(label.as_ref());
                let mut param = self.read_type(param, reading)?;
                if let Passing::Optional(_) = passing {
                    param = self.standard_type("option", &[param])?;
                }
                let parts = [param, self.read_type(result, reading)?, self.read_annotation(reading.annotations)];
                self.types.known(Head::Arrow(passing), &parts)
            }
            TypeKind::Tuple(parts) => {
                let parts = self.read_types(parts, reading)?;
                self.types.known(Head::Tuple, &parts)
            }
            // One `_` may stand for all the arguments.
            TypeKind::Named(path, args)
                if reading.params.is_none() && matches!(args[..], [TypeExpr { kind: TypeKind::Any, .. }]) =>
            {
                let count = self.type_name(path, span)?.params.len().max(1);
                let args: Vec<TypeId> = (0..count).map(|_| self.fresh()).collect();
                self.named_type(path, &args, reading, span)?
            }
            TypeKind::Named(path, args) => {
                let args = self.read_types(args, reading)?;
                self.named_type(path, &args, reading, span)?
            }
            TypeKind::Applied(module, path, args) => {
                let args = self.read_types(args, reading)?;
                let mark = self.here();
                self.rehearse(|typer, typed| typer.open(module, typed))?;
                let ty = self.named_type(path, &args, Reading { group: None, ..reading }, span)?;
                self.leave(mark);
                ty
            }
            TypeKind::Alias(inner, name) => self.aliased_type(inner, name, reading)?,
            TypeKind::Row(fields, bound) => self.read_row(fields, bound, reading, span)?,
        })
    }

    fn type_variable(&mut self, name: &Name, reading: Reading, span: Span) -> Result<TypeId> {
        let Some(params) = reading.params else {
            let level = self.context.type_variable_level.unwrap_or(self.context.level);
            return Ok(*self.context.type_variables.entry(name.clone()).or_insert_with(|| self.types.unknown(level)));
        };
        params.get(name).copied().ok_or_else(|| {
            let message = format!("the type variable `'{}` is not a parameter of this declaration", excerpt(name));
            Error::new(Code::SourceUnbound, span, message)
        })
    }

    fn quantified_type(&mut self, names: &[Name], inner: &TypeExpr, reading: Reading) -> Result<TypeId> {
        let mut hidden = vec![];
        for name in names {
            let own = self.fresh();
            hidden.push(self.context.type_variables.insert(name.clone(), own));
        }
        let ty = self.read_type(inner, reading)?;
        for (name, outer) in names.iter().zip(hidden).rev() {
            match outer {
                Some(outer) => self.context.type_variables.insert(name.clone(), outer),
                None => self.context.type_variables.remove(name),
            };
        }
        Ok(ty)
    }

    fn aliased_type(&mut self, inner: &TypeExpr, name: &Name, reading: Reading) -> Result<TypeId> {
        let mut params = reading.params.cloned();
        if let Some(params) = &mut params
            && params.insert(name.clone(), self.types.unknown(GENERIC)).is_some()
        {
            return Err(Error::unsupported(inner.span, "type constraints"));
        }
        meter::charge(params.as_ref().map_or(0, HashMap::len));
        let reading = Reading { params: params.as_ref(), ..reading };
        let variable = self.type_variable(name, reading, inner.span)?;
        let ty = self.read_type(inner, reading)?;
        self.fit("type", variable, ty, inner.span).map(|()| ty)
    }

    fn named_type(&mut self, path: &Path, args: &[TypeId], reading: Reading, span: Span) -> Result<TypeId> {
        if let Some(group) = reading.group
            && let Some(&(declaration, body)) = path.bare().and_then(|name| group.members.get(name))
        {
            check_arity(path, declaration.params.len(), args.len(), span)?;
            return self.expansion(group, declaration, body, args);
        }
        let name = self.type_name(path, span)?;
        check_arity(path, name.params.len(), args.len(), span)?;
        Ok(self.applied_with(&name, args, reading.annotations))
    }

    /// An abbreviation may lead back to itself only through a polymorphic variant, and with the same arguments.
    fn expansion(
        &mut self,
        group: &Group,
        declaration: &TypeDeclaration,
        body: &TypeExpr,
        args: &[TypeId],
    ) -> Result<TypeId> {
        let name = &declaration.name;
        let key = (name.clone(), args.iter().map(|&arg| self.types.resolve(arg)).collect());
        let known = group.expansions.borrow().get(&key).copied();
        if let Some(is_recursive) = group.open.borrow_mut().get_mut(name) {
            *is_recursive = true;
            return known.ok_or_else(|| leads_back(declaration));
        }
        if let Some(known) = known {
            return Ok(known);
        }
        let itself = self.types.unknown(GENERIC);
        group.expansions.borrow_mut().insert(key, itself);
        group.open.borrow_mut().insert(name.clone(), false);
        let params = named_params(&declaration.params, args);
        let reading = Reading { params: Some(&params), annotations: Annotations::AtLevel(GENERIC), group: Some(group) };
        let ty = self.read_type(body, reading)?;
        if group.open.borrow_mut().remove(name) == Some(true) && self.types.occurs_outside_rows(itself, ty) {
            return Err(leads_back(declaration));
        }
        self.types.fill_in(itself, ty);
        Ok(ty)
    }

    /// `member` is the group that the abbreviation is in, and its declaration, if it may mention itself.
    pub(super) fn abbreviation(
        &mut self,
        names: &[Name],
        body: &TypeExpr,
        member: Option<(&Group, &TypeDeclaration)>,
    ) -> Result<Rc<TypeName>> {
        let params: Vec<TypeId> = names.iter().map(|_| self.types.unknown(GENERIC)).collect();
        let body = match member {
            Some((group, declaration)) => self.expansion(group, declaration, body, &params)?,
            None => {
                let named = named_params(names, &params);
                self.read_type(
                    body,
                    Reading { annotations: Annotations::AtLevel(GENERIC), ..Reading::of_fields(&named) },
                )?
            }
        };
        Ok(self.type_function(params, body))
    }

    pub(super) fn type_function(&mut self, params: Vec<TypeId>, body: TypeId) -> Rc<TypeName> {
        let mut annotations = vec![];
        if self.with_control {
            self.types.walk(&[body], |ty, node| {
                meter::charge(params.len() / 16);
                annotations
                    .extend((matches!(node, Node::Unknown { level: GENERIC }) && !params.contains(&ty)).then_some(ty));
            });
        }
        Rc::new(TypeName { params, body, annotations })
    }

    fn read_row(&mut self, fields: &[RowField], bound: &RowBound, reading: Reading, span: Span) -> Result<TypeId> {
        if reading.params.is_some() && !matches!(bound, RowBound::Exact) {
            let message = "a polymorphic variant with `<` or `>` has a type variable that is not a parameter";
            return Err(Error::new(Code::SourceUnbound, span, message));
        }
        let mut payloads: Vec<(Symbol, TypeId)> = vec![];
        for field in fields {
            match field {
                RowField::Tag(name, payload) => {
                    let payload = payload.as_ref().map_or(Ok(TypeId::NO_PAYLOAD), |it| self.read_type(it, reading))?;
                    payloads.push((self.types.symbol(name), payload));
                }
                RowField::Inherit(written) => {
                    let inherited = self.read_type(written, reading)?;
                    payloads
                        .extend(self.exact_tags(inherited, written.span)?.iter().map(|tag| (tag.name, tag.payload)));
                }
            }
        }
        payloads.sort_by_key(|(name, _)| *name);
        let mut tags = vec![];
        for same in payloads.chunk_by(|one, other| one.0 == other.0) {
            let (name, payload) = same[0];
            if !same[1..].iter().all(|&(_, other)| self.types.unify(payload, other).is_ok()) {
                return Err(invalid(
                    span,
                    format!("the tag `{} has two types here", excerpt(self.types.spelling(name))),
                ));
            }
            let may_be_absent =
                matches!(bound, RowBound::AtMost(required) if !required.contains(self.types.spelling(name)));
            tags.push(Tag { name, presence: if may_be_absent { self.fresh() } else { TypeId::PRESENT }, payload });
        }
        let rest = if matches!(bound, RowBound::AtLeast) { self.fresh() } else { TypeId::CLOSED };
        Ok(self.types.new_row(&tags, rest))
    }

    /// The tags of a type that is inherited from, or is named in a pattern.
    pub(super) fn exact_tags(&self, ty: TypeId, span: Span) -> Result<Vec<Tag>> {
        match self.types.row(ty).filter(|row| row.is_closed()) {
            Some(row) => Ok(row.possible().collect()),
            None => Err(invalid(span, format!("`{}` is not a closed polymorphic variant", self.show(ty)))),
        }
    }
}
