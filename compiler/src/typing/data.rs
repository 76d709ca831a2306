//! Types constructors, records and fields. Where a name has several meanings, the type expected picks one.

use seck_spec::text::{excerpt, plural};

use super::meanings::{Constructor, Meaning};
use super::probe::Subject;
use super::tree::{Expr, ExprKind};
use super::typer::{Typer, distinct, invalid};
use super::types::{Declaration, EXN, Head, TypeId};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Namespace, Path};
use crate::syntax::sugar::At;

/// The field that says which record is meant. One that has a module speaks for the others.
pub fn leading<'a>(fields: &[&'a Path]) -> &'a Path {
    fields.iter().find(|path| !path.modules.is_empty()).unwrap_or(&fields[0])
}

pub fn check_arity(constructor: &Path, wanted: usize, given: usize, span: Span) -> Result<()> {
    if wanted == given {
        return Ok(());
    }
    let wanted = plural(wanted, "argument");
    Err(invalid(span, format!("the constructor `{constructor}` takes {wanted}, but has {given} here")))
}

impl Typer<'_> {
    /// The parts of `ty`, which must have `head` and `count` parts.
    pub(super) fn shape(
        &mut self,
        what: &str,
        head: Head,
        count: usize,
        ty: TypeId,
        span: Span,
    ) -> Result<Vec<TypeId>> {
        if self.types.head(ty) == Some(head) && self.types.parts(ty).len() == count {
            return Ok(self.types.parts(ty).to_vec());
        }
        let parts: Vec<TypeId> = (0..count).map(|_| self.fresh()).collect();
        let shaped = self.types.known(head, &parts);
        self.fit(what, shaped, ty, span).map(|()| parts)
    }

    /// Makes `ty` an instance of the declared type `data`.
    pub(super) fn expect_data(&mut self, what: &str, data: u32, ty: TypeId, span: Span) -> Result<()> {
        self.shape(what, Head::Data(data), self.types.declarations[data as usize].params.len(), ty, span).map(drop)
    }

    /// The types of a record's fields, where `ty` must be its type.
    pub(super) fn record_fields(&mut self, what: &str, data: u32, ty: TypeId, span: Span) -> Result<Vec<TypeId>> {
        self.expect_data(what, data, ty, span)?;
        Ok(self.types.field_types(ty, data, 0))
    }

    /// The types of a constructor's fields in a value of type `ty`.
    pub(super) fn constructor_fields(&mut self, constructor: &Constructor, ty: TypeId) -> Vec<TypeId> {
        match &constructor.shown_fields {
            Some(fields) => fields.to_vec(),
            None => self.types.field_types(ty, constructor.data, constructor.variant),
        }
    }

    /// The declaration of `ty`, if that is known and the code at `span` may see its constructors or fields even where
    /// they are not in scope.
    fn visible(&self, ty: TypeId, span: Span) -> Option<(u32, &Declaration)> {
        let data = self.types.data(ty)?;
        let declaration = &self.types.declarations[data as usize];
        (data != EXN && !(declaration.is_hidden && span.is_in_program())).then_some((data, declaration))
    }

    pub(super) fn constructor(&mut self, path: &Path, ty: TypeId, span: Span) -> Result<Constructor> {
        let meanings = self.meanings(Namespace::Constructor, path, span, |meaning| {
            let Meaning::Constructor(constructor) = meaning else { unreachable!("it is a constructor") };
            constructor
        })?;
        let of_expected_type = || {
            let (data, declaration) =
                self.visible(ty, span).filter(|(_, it)| !it.is_record && path.modules.is_empty())?;
            meter::charge(declaration.variants.len() / 2);
            let variant = declaration.variants.iter().position(|variant| variant.name == path.name)? as u32;
            Some(Constructor { data, variant, shown_fields: None })
        };
        let in_scope = meanings.iter().find(|it| Some(it.data) == self.types.data(ty)).cloned();
        let found = in_scope.or_else(of_expected_type).or_else(|| meanings.into_iter().next());
        found.iter().for_each(|it| self.note_use(&path.name, span, Subject::Constructor(it.data, it.variant)));
        found.ok_or_else(|| self.unbound(Namespace::Constructor, path, span))
    }

    /// The record types in scope that have the field, the nearest first.
    pub(super) fn records_with(&mut self, path: &Path, span: Span) -> Result<Vec<u32>> {
        self.meanings(Namespace::Field, path, span, |meaning| {
            let Meaning::Field(data) = meaning else { unreachable!("it is a field") };
            data
        })
    }

    fn refuse_if_private(&self, data: u32, span: Span) -> Result<()> {
        let declaration = &self.types.declarations[data as usize];
        if !declaration.is_private {
            return Ok(());
        }
        let name = excerpt(&declaration.name);
        Err(invalid(span, format!("the type `{name}` is private, so its values cannot be made or changed here")))
    }

    /// `[a; b]`, which is of a program's own type if that has declared the constructors again.
    pub(super) fn list(&mut self, elements: &[ast::Expr], ty: TypeId, span: Span) -> Result<Expr> {
        let first = Path::local(if elements.is_empty() { "[]" } else { "::" });
        let constructor = self.constructor(&first, ty, span)?;
        if !self.types.declarations[constructor.data as usize].is_library {
            meter::check_chain(4 * elements.len());
            let nil = At(span).expr(ast::ExprKind::Construct(Path::local("[]"), None));
            return self.check(&elements.iter().rfold(nil, |tail, head| At(span).cons(head.clone(), tail)), ty);
        }
        self.expect_data("expression", constructor.data, ty, span)?;
        let element = self.types.parts(ty)[0];
        Ok(Expr { kind: ExprKind::List(self.check_each(elements, std::iter::repeat(element))?), ty, span })
    }

    /// The record type that has these fields, or if `complete` no others, and where each field is in it.
    pub(super) fn record_type<'a>(
        &mut self,
        paths: impl Iterator<Item = &'a Path>,
        complete: bool,
        ty: TypeId,
        span: Span,
    ) -> Result<(u32, Vec<u32>)> {
        let paths: Vec<&Path> = paths.collect();
        if paths.len() > 1 {
            distinct("field", paths.iter().map(|path| (&path.name, span)))?;
        }
        let leading = leading(&paths);
        let meanings = self.records_with(leading, span)?;
        let expected = self.visible(ty, span).filter(|(_, it)| it.is_record).map(|(data, _)| data);
        let expected = expected.filter(|data| leading.modules.is_empty() || meanings.contains(data));
        let Some(nearest) = meanings.first().copied().or(expected) else {
            return Err(self.unbound(Namespace::Field, leading, span));
        };
        let fields = |data: u32| &self.types.declarations[data as usize].variants[0].fields;
        let position = |data, path: &Path| {
            meter::charge(1 + fields(data).len() / 2);
            fields(data).iter().position(|field| field.name == path.name)
        };
        let has_all = |data: &u32| paths.iter().all(|path| position(*data, path).is_some());
        let candidates = || meanings.iter().copied();
        let data = (expected.filter(|&data| position(data, leading).is_some()))
            .or_else(|| candidates().filter(has_all).find(|data| !complete || fields(*data).len() == paths.len()))
            .or_else(|| candidates().find(has_all))
            .unwrap_or(nearest);
        let name = excerpt(&self.types.declarations[data as usize].name);
        let mut indices = vec![];
        for path in &paths {
            let lacking = || invalid(span, format!("the record type `{name}` has no field `{path}`"));
            indices.push(position(data, path).ok_or_else(lacking)? as u32);
        }
        match (0..fields(data).len()).find(|&index| complete && !indices.contains(&(index as u32))) {
            Some(index) => {
                Err(invalid(span, format!("this record lacks the field `{}`", excerpt(&fields(data)[index].name))))
            }
            None => {
                paths.iter().for_each(|path| self.note_use(&path.name, span, Subject::Fields(data)));
                Ok((data, indices))
            }
        }
    }

    pub(super) fn construct(
        &mut self,
        path: &Path,
        argument: Option<&ast::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let constructor = self.constructor(path, ty, span)?;
        self.refuse_if_private(constructor.data, span)?;
        self.expect_data("expression", constructor.data, ty, span)?;
        let types = self.constructor_fields(&constructor, ty);
        let written = match argument {
            Some(ast::Expr { kind: ast::ExprKind::Tuple(parts), .. }) if types.len() > 1 => parts.iter().collect(),
            _ => Vec::from_iter(argument),
        };
        check_arity(path, types.len(), written.len(), span)?;
        Ok(ExprKind::Construct(constructor.variant, self.check_each(written, types)?))
    }

    pub(super) fn record(
        &mut self,
        written: &[(Path, ast::Expr)],
        base: Option<&ast::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let hint = base.as_ref().map(|base| base.ty).filter(|&ty| self.types.head(ty).is_some()).unwrap_or(ty);
        let (data, indices) = self.record_type(written.iter().map(|(path, _)| path), base.is_none(), hint, span)?;
        self.refuse_if_private(data, span)?;
        let types = self.record_fields("expression", data, ty, span)?;
        if let Some(base) = &base {
            // The fields that are replaced may change their types.
            let old_types = self.record_fields("expression", data, base.ty, base.span)?;
            for index in (0..types.len()).filter(|&index| !indices.contains(&(index as u32))) {
                self.fit("expression", old_types[index], types[index], span)?;
            }
        }
        let values =
            self.check_each(written.iter().map(|(_, value)| value), indices.iter().map(|&at| types[at as usize]))?;
        Ok(ExprKind::Record(indices.into_iter().zip(values).collect(), base.map(Box::new)))
    }

    /// Reads a field, or with `value` sets it. Gives the type of the whole.
    pub(super) fn field(
        &mut self,
        record: &ast::Expr,
        path: &Path,
        value: Option<&ast::Expr>,
        span: Span,
    ) -> Result<(ExprKind, TypeId)> {
        let record = self.infer(record)?;
        let (data, indices) = self.record_type([path].into_iter(), false, record.ty, span)?;
        let index = indices[0];
        let ty = self.record_fields("expression", data, record.ty, record.span)?[index as usize];
        let Some(value) = value else { return Ok((ExprKind::Field(Box::new(record), index), ty)) };
        if !self.types.declarations[data as usize].variants[0].fields[index as usize].mutable {
            return Err(invalid(span, format!("the field `{path}` is not mutable")));
        }
        self.refuse_if_private(data, span)?;
        Ok((ExprKind::SetField(Box::new([record, self.check(value, ty)?]), index), TypeId::UNIT))
    }
}
