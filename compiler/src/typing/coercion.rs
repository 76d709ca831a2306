//! Types `(e :> t)`. A coercion adds tags to polymorphic variants, or opens a private abbreviation. All polymorphic
//! variants have one representation, so it needs no code.

use hashbrown::HashSet;
use seck_spec::Code;

use super::print::Printer;
use super::rows::{Row, Tag};
use super::tree::{Expr, ExprKind, External, Note};
use super::typer::Typer;
use super::types::{Head, MAX_DEPTH, Passing, TypeId, Types};
use crate::error::{Error, Result};
use crate::span::Span;
use crate::syntax::ast::{self, TypeExpr, Variance};

struct Subtyping<'a> {
    types: &'a mut Types,
    level: u32,
    /// What has been shown, or is being shown: pairs of rows, and declared types with both their lists of arguments.
    assumed: HashSet<(Option<u32>, Vec<TypeId>)>,
}

impl Typer<'_> {
    pub(super) fn coercion(&mut self, inner: &ast::Expr, target: &TypeExpr, span: Span) -> Result<(ExprKind, TypeId)> {
        let value = self.infer(inner)?;
        let ty = self.annotation(target)?;
        let mut subtyping = Subtyping { types: &mut self.types, level: self.context.level, assumed: HashSet::new() };
        let holds = subtyping.below(value.ty, ty, MAX_DEPTH);
        self.types.budget.check(span)?;
        if !holds {
            let mut printer = Printer::new(&self.types);
            let [from, to] = [value.ty, ty].map(|ty| printer.show(ty));
            return Err(Error::new(Code::SourceTypeMismatch, span, format!("`{from}` is not a subtype of `{to}`")));
        }
        let arrow = self.types.known(Head::Arrow(Passing::Positional), &[value.ty, ty, TypeId::PURE]);
        let identity = ExprKind::External(External::Primitive("identity".into()), 1);
        let identity = Expr { kind: self.noted(Note::Coercion, identity, arrow, span), ty: arrow, span };
        Ok((ExprKind::Apply(Box::new(identity), vec![value]), ty))
    }
}

impl Subtyping<'_> {
    fn equal(&mut self, one: TypeId, other: TypeId) -> bool {
        self.types.unify(one, other).is_ok()
    }

    /// Whether this is the first time that the question has been asked.
    fn assume(&mut self, data: Option<u32>, types: &[TypeId]) -> bool {
        self.types.budget.charge(8 + types.len());
        self.assumed.insert((data, types.iter().map(|&ty| self.types.resolve(ty)).collect()))
    }

    fn below(&mut self, lower: TypeId, upper: TypeId, depth: usize) -> bool {
        if self.types.resolve(lower) == self.types.resolve(upper) || self.types.gives_up(depth) {
            return true;
        }
        let depth = depth - 1;
        let [own, other] = [lower, upper].map(|ty| self.types.parts(ty).to_vec());
        match (self.types.head(lower), self.types.head(upper)) {
            // Of a type that is not yet known, all that follows is that it has at most those tags.
            (None, Some(Head::Row(_))) if self.types.row(upper).is_some_and(|row| row.is_closed()) => {
                let rest = self.types.unknown(self.level);
                let empty = self.types.new_row(&[], rest);
                self.equal(lower, empty) && self.below(lower, upper, depth)
            }
            (Some(Head::Row(_)), Some(Head::Row(_))) => {
                !self.assume(None, &[lower, upper]) || self.rows(lower, upper, depth)
            }
            (Some(Head::Tuple), Some(Head::Tuple)) if own.len() == other.len() => {
                own.into_iter().zip(other).all(|(own, other)| self.below(own, other, depth))
            }
            (Some(Head::Arrow(passing)), Some(Head::Arrow(other_passing))) if passing == other_passing => {
                self.below(other[0], own[0], depth)
                    && self.below(own[1], other[1], depth)
                    && self.equal(own[2], other[2])
            }
            (Some(Head::Data(data)), Some(Head::Data(other_data))) if data == other_data => {
                !self.assume(Some(data), &[own, other].concat()) || self.data(data, lower, upper, depth)
            }
            (Some(Head::Data(data)), Some(_)) => {
                self.types.declarations[data as usize].made_from.is_some_and(|inner| {
                    let opened = self.types.within(lower, &[inner])[0];
                    self.below(opened, upper, depth)
                })
            }
            _ => self.equal(lower, upper),
        }
    }

    /// How a declared type varies with its arguments is written, or follows from what it is made of.
    fn data(&mut self, data: u32, lower: TypeId, upper: TypeId, depth: usize) -> bool {
        let declaration = &self.types.declarations[data as usize];
        if declaration.variances.iter().any(|&variance| variance != Variance::Unstated) {
            let variances = declaration.variances.clone().into_iter().chain(std::iter::repeat(Variance::Unstated));
            let [own, other] = [lower, upper].map(|ty| self.types.parts(ty).to_vec());
            return own.into_iter().zip(other).zip(variances).all(|((own, other), variance)| match variance {
                Variance::Covariant => self.below(own, other, depth),
                Variance::Contravariant => self.below(other, own, depth),
                Variance::Unstated => self.equal(own, other),
            });
        }
        let params = declaration.params.clone();
        let fields = declaration.variants.iter().flat_map(|variant| &variant.fields);
        let representation = declaration.representation.filter(|_| declaration.variants.is_empty());
        let (parts, mutable): (Vec<TypeId>, Vec<bool>) =
            fields.map(|field| (field.ty, field.mutable)).chain(representation.map(|ty| (ty, false))).unzip();
        let [own, other] = [lower, upper].map(|ty| self.types.within(ty, &parts));
        let mut mentioned = HashSet::new();
        self.types.walk(&parts, |part, _| mentioned.extend([part]));
        let unused: Vec<usize> =
            (0..params.len()).filter(|&at| !mentioned.contains(&self.types.resolve(params[at]))).collect();
        let holds = |at: usize| {
            if mutable[at] { self.equal(own[at], other[at]) } else { self.below(own[at], other[at], depth) }
        };
        (0..parts.len()).all(holds)
            && unused.into_iter().all(|at| self.below(self.types.parts(lower)[at], self.types.parts(upper)[at], depth))
    }

    fn rows(&mut self, lower: TypeId, upper: TypeId, depth: usize) -> bool {
        let [own, other] = [lower, upper].map(|ty| self.types.row(ty).expect("it is a row"));
        if !own.is_closed() && !other.is_closed() {
            return self.equal(lower, upper);
        }
        own.possible().all(|tag| self.admit(tag, upper, depth)) && self.close(&own, &other)
    }

    /// Makes sure that `upper` allows a tag that the lower type may have.
    fn admit(&mut self, tag: Tag, upper: TypeId, depth: usize) -> bool {
        let row = self.types.row(upper).expect("it is a row");
        match row.possible().find(|twin| twin.name == tag.name) {
            Some(twin) => self.equal(twin.presence, TypeId::PRESENT) && self.below(tag.payload, twin.payload, depth),
            None if row.is_closed() => self.equal(tag.presence, TypeId::ABSENT),
            None => {
                let rest = self.types.unknown(self.level);
                let more = self.types.new_row(&[Tag { presence: TypeId::PRESENT, ..tag }], rest);
                self.equal(more, upper)
            }
        }
    }

    /// An open lower type may gain only the tags of the upper one.
    fn close(&mut self, own: &Row, other: &Row) -> bool {
        if self.types.head(own.rest).is_some() {
            return true;
        }
        let lacking = other.possible().filter(|tag| own.tag(tag.name).is_none());
        let more: Vec<Tag> = lacking.map(|tag| Tag { presence: self.types.unknown(self.level), ..tag }).collect();
        let rest = self.types.new_row(&more, TypeId::CLOSED);
        self.equal(own.rest, rest)
    }
}
