//! Types constructors, records and fields. Where a name has several meanings, the type expected picks one.

use seck_spec::text::{excerpt, plural};

use super::environment::Member;
use super::tree::ExprKind;
use super::typer::{Typer, distinct, invalid};
use super::types::{Head, TypeId};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Path};

pub fn check_arity(constructor: &Path, wanted: usize, given: usize, span: Span) -> Result<()> {
    if wanted == given {
        return Ok(());
    }
    let wanted = plural(wanted, "argument");
    Err(invalid(span, format!("the constructor `{constructor}` takes {wanted}, but has {given} here")))
}

impl Typer {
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

    /// The types of a variant's fields, where `ty` must be its type.
    pub(super) fn variant_fields(&mut self, what: &str, member: Member, ty: TypeId, span: Span) -> Result<Vec<TypeId>> {
        let (data, variant) = member;
        self.shape(what, Head::Data(data), self.types.declarations[data as usize].params.len(), ty, span)?;
        Ok(self.types.field_types(ty, data, variant))
    }

    fn expected_data(&self, ty: TypeId) -> Option<u32> {
        if let Some(Head::Data(data)) = self.types.head(ty) { Some(data) } else { None }
    }

    pub(super) fn constructor(&mut self, path: &Path, ty: TypeId, span: Span) -> Result<Member> {
        let expected = self.expected_data(ty);
        let meanings = self.meanings("constructor", |names| &names.constructors, path, span)?;
        Ok(*meanings.iter().find(|(data, _)| Some(*data) == expected).unwrap_or(&meanings[0]))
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
        let meanings = self.meanings("field", |names| &names.fields, paths[0], span)?;
        let fields = |data: u32| &self.types.declarations[data as usize].variants[0].fields;
        let position = |data, path: &Path| {
            meter::charge(1 + fields(data).len() / 2);
            fields(data).iter().position(|field| field.name == path.name)
        };
        let has_all = |data: &u32| paths.iter().all(|path| position(*data, path).is_some());
        let candidates = || meanings.iter().map(|(data, _)| *data);
        let data = (candidates().find(|data| Some(*data) == self.expected_data(ty)))
            .or_else(|| candidates().filter(has_all).find(|data| !complete || fields(*data).len() == paths.len()))
            .or_else(|| candidates().find(has_all))
            .unwrap_or(meanings[0].0);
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
            None => Ok((data, indices)),
        }
    }

    pub(super) fn construct(
        &mut self,
        path: &Path,
        argument: Option<&ast::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let member = self.constructor(path, ty, span)?;
        let types = self.variant_fields("expression", member, ty, span)?;
        let written = match argument {
            Some(ast::Expr { kind: ast::ExprKind::Tuple(parts), .. }) if types.len() > 1 => parts.iter().collect(),
            _ => Vec::from_iter(argument),
        };
        check_arity(path, types.len(), written.len(), span)?;
        Ok(ExprKind::Construct(member.1, self.check_each(written, types)?))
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
        let types = self.variant_fields("expression", (data, 0), ty, span)?;
        if let Some(base) = &base {
            // The fields that are replaced may change their types.
            let old_types = self.variant_fields("expression", (data, 0), base.ty, base.span)?;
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
        let ty = self.variant_fields("expression", (data, 0), record.ty, record.span)?[index as usize];
        let Some(value) = value else { return Ok((ExprKind::Field(Box::new(record), index), ty)) };
        if !self.types.declarations[data as usize].variants[0].fields[index as usize].mutable {
            return Err(invalid(span, format!("the field `{path}` is not mutable")));
        }
        Ok((ExprKind::SetField(Box::new([record, self.check(value, ty)?]), index), TypeId::UNIT))
    }
}
