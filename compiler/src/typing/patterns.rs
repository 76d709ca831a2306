//! Types patterns.

use std::rc::Rc;

use seck_spec::text::excerpt;

use super::meanings::{Bound, Constructor, Target, Value};
use super::probe::Subject;
use super::tree::{Pattern, VarId};
use super::typer::{Typer, distinct, invalid};
use super::types::{EXN, Head, TypeId};
use crate::control::constraints::Barrier;
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Literal, Name, Path, PatternKind};
use crate::syntax::sugar::At;

/// The variables found so far, and in a later side of an or-pattern those of the first, which it must share.
#[derive(Default)]
struct Binders {
    found: Vec<Bound>,
    shared: Vec<Bound>,
}

pub fn literal_type(literal: &Literal) -> TypeId {
    match literal {
        Literal::Int(_) => TypeId::INT,
        Literal::Float(_) => TypeId::FLOAT,
        Literal::Char(_) => TypeId::CHAR,
        Literal::Str(_) => TypeId::STRING,
        Literal::Bool(_) => TypeId::BOOL,
        Literal::Unit => TypeId::UNIT,
    }
}

impl Typer<'_> {
    /// Types a pattern, whose variables are not yet in scope.
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern, ty: TypeId) -> Result<(Pattern, Vec<Bound>)> {
        let mut binders = Binders::default();
        let typed = self.subpattern(pattern, ty, &mut binders)?;
        if binders.found.len() > 1 {
            distinct("variable", binders.found.iter().map(|bound| (&bound.name, bound.span)))?;
        }
        Ok((typed, binders.found))
    }

    /// Types a pattern and brings its variables into scope, with no generalisation.
    pub(super) fn bind_pattern(&mut self, pattern: &ast::Pattern, ty: TypeId) -> Result<Pattern> {
        let (typed, bound) = self.pattern(pattern, ty)?;
        self.finish_patterns(&[&typed]);
        bound.iter().for_each(|bound| self.bind_plainly(bound));
        Ok(typed)
    }

    pub(super) fn bind_plainly(&mut self, bound: &Bound) {
        self.bind_value(&bound.name, Value::plain(Target::Var(bound.var), bound.ty));
    }

    fn binder(&mut self, name: &Name, ty: TypeId, span: Span, binders: &mut Binders) -> Result<VarId> {
        meter::charge(binders.shared.len() / 2);
        let var = match binders.shared.iter().find(|bound| bound.name == *name) {
            Some(first) => self.fit("pattern", ty, first.ty, span).map(|()| first.var)?,
            None => self.variable(name),
        };
        self.note_declaration(name, span, Subject::Variable(var));
        self.note_use(name, span, Subject::Variable(var));
        binders.found.push(Bound { name: name.clone(), var, ty, span });
        Ok(var)
    }

    fn subpatterns<'a>(
        &mut self,
        patterns: impl IntoIterator<Item = &'a ast::Pattern>,
        types: impl IntoIterator<Item = TypeId>,
        binders: &mut Binders,
    ) -> Result<Vec<Pattern>> {
        patterns.into_iter().zip(types).map(|(pattern, ty)| self.subpattern(pattern, ty, binders)).collect()
    }

    fn subpattern(&mut self, pattern: &ast::Pattern, ty: TypeId, binders: &mut Binders) -> Result<Pattern> {
        let span = pattern.span;
        self.types.account.add(48);
        self.note_type(span, ty);
        Ok(match &pattern.kind {
            PatternKind::Any => Pattern::Any,
            PatternKind::Var(name) => Pattern::variable(self.binder(name, ty, span, binders)?, ty),
            PatternKind::Alias(inner, name) => {
                let inner = self.subpattern(inner, ty, binders)?;
                let ty = self.type_of_tags(&inner).unwrap_or_else(|| self.alias_type(&inner, ty));
                Pattern::Bind(self.binder(name, ty, span, binders)?, ty, Box::new(inner))
            }
            PatternKind::Literal(literal) => {
                self.fit("pattern", literal_type(literal), ty, span)?;
                if *literal == Literal::Unit { Pattern::Any } else { Pattern::Literal(literal.clone()) }
            }
            PatternKind::Range(low, high) => {
                self.fit("pattern", TypeId::CHAR, ty, span).map(|()| Pattern::Range(*low, *high))?
            }
            PatternKind::Tuple(parts) => {
                let types = self.shape("pattern", Head::Tuple, parts.len(), ty, span)?;
                Pattern::Tuple(self.subpatterns(parts, types, binders)?)
            }
            PatternKind::Array(parts) => {
                let element = self.shape("pattern", Head::Array, 1, ty, span)?[0];
                Pattern::Array(self.subpatterns(parts, std::iter::repeat(element), binders)?)
            }
            PatternKind::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), ty, span, binders)?
            }
            PatternKind::Record(written) => {
                let (data, indices) = self.record_type(written.iter().map(|(path, _)| path), false, ty, span)?;
                let types = self.record_fields("pattern", data, ty, span)?;
                self.types.account.add(types.len() * size_of::<Pattern>());
                let mut fields = vec![Pattern::Any; types.len()];
                for (index, (_, field)) in indices.into_iter().zip(written) {
                    fields[index as usize] = self.subpattern(field, types[index as usize], binders)?;
                }
                Pattern::Construct { data, variant: 0, fields }
            }
            PatternKind::Or(choices) => self.alternatives(choices, ty, binders)?,
            PatternKind::Typed(inner, written) => {
                let stated = self.annotation(written)?;
                self.fit("pattern", stated, ty, span)?;
                self.subpattern(inner, ty, binders)?
            }
            PatternKind::SizedInt(size, value) => {
                let sized = self.standard_type(size.type_name(), &[])?;
                self.fit("pattern", sized, ty, span)?;
                let literal = Pattern::Literal(Literal::Int(*value));
                // A variable with no name records the type, for a translation back to ML.
                if self.mode.keeps_notes {
                    Pattern::Bind(self.variable(&"".into()), ty, Box::new(literal))
                } else {
                    literal
                }
            }
            PatternKind::Tag(name, argument) => {
                let (name, payload) = self.tag_pattern(name, argument.is_some(), ty, span)?;
                let inner = argument.as_ref().map(|inner| self.subpattern(inner, payload, binders)).transpose()?;
                Pattern::Tag { name, row: ty, payload: inner.map(|inner| (payload, Box::new(inner))) }
            }
            PatternKind::TagsOf(path) => self.tags_of(path, ty, span)?,
            PatternKind::Lazy(inner) => self.lazy_pattern(inner, ty, span, binders)?,
            PatternKind::Open(path, inner) => {
                let mark = self.here();
                self.open(&ast::ModuleExpr::new(ast::ModuleKind::Path(path.clone()), span), &mut vec![])?;
                let inner = self.subpattern(inner, ty, binders)?;
                self.leave(mark);
                inner
            }
            PatternKind::Labelled(..) => return Err(invalid(span, "this parameter cannot have a label")),
            PatternKind::Exception(_) => return Err(invalid(span, "`exception` can only begin a case of a `match`")),
        })
    }

    fn lazy_pattern(&mut self, inner: &ast::Pattern, ty: TypeId, span: Span, binders: &mut Binders) -> Result<Pattern> {
        let force = self.infer(&At(span).expr(ast::ExprKind::Var(Path::library("Lazy", "force"))))?;
        let [lazy, value, annotation] = self.types.arrow(force.ty).expect("`force` is a function");
        self.fit("pattern", lazy, ty, span)?;
        self.behind(Barrier::Guard, |typer| {
            typer.perform(annotation, span);
            Ok(())
        })?;
        Ok(Pattern::Lazy(Rc::new(force), Box::new(self.subpattern(inner, value, binders)?)))
    }

    /// As in OCaml, `Error _ as e` leaves open the parameters that `Error` does not use, and ``Error `A as e`` also
    /// leaves open which other tags there are.
    fn alias_type(&mut self, pattern: &Pattern, ty: TypeId) -> TypeId {
        let choices = pattern.constructors();
        let Some(&&Pattern::Construct { data, .. }) = choices.first() else { return ty };
        let declaration = &self.types.declarations[data as usize];
        let has_identity = || declaration.variants[0].fields.iter().any(|field| field.mutable);
        if declaration.params.is_empty() || declaration.is_private || has_identity() {
            return ty;
        }
        let args: Vec<TypeId> = (0..declaration.params.len()).map(|_| self.fresh()).collect();
        let widened = self.types.known(Head::Data(data), &args);
        for choice in choices {
            let &Pattern::Construct { variant, .. } = choice else { unreachable!("it is a constructor") };
            let [old, new] = [ty, widened].map(|ty| self.types.field_types(ty, data, variant));
            for ((field, old), new) in choice.parts().iter().zip(old).zip(new) {
                let own = self.type_of_tags(field).unwrap_or(old);
                if self.types.unify(new, own).is_err() {
                    return ty;
                }
            }
        }
        widened
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        argument: Option<&ast::Pattern>,
        ty: TypeId,
        span: Span,
        binders: &mut Binders,
    ) -> Result<Pattern> {
        let constructor @ Constructor { data, variant, .. } = self.constructor(path, ty, span)?;
        self.expect_data("pattern", data, ty, span)?;
        let types = self.constructor_fields(&constructor, ty);
        let written = match argument {
            Some(any @ ast::Pattern { kind: PatternKind::Any, .. }) => vec![any; types.len()],
            Some(ast::Pattern { kind: PatternKind::Tuple(parts), .. }) if types.len() > 1 => parts.iter().collect(),
            _ => argument.into_iter().collect(),
        };
        super::data::check_arity(path, types.len(), written.len(), span)?;
        Ok(Pattern::Construct { data, variant, fields: self.subpatterns(written, types, binders)? })
    }

    fn alternatives(&mut self, choices: &[ast::Pattern], ty: TypeId, binders: &mut Binders) -> Result<Pattern> {
        let before = binders.found.len();
        let mut typed = vec![self.subpattern(&choices[0], ty, binders)?];
        let first = &binders.found[before..];
        for choice in &choices[1..] {
            let mut side = Binders { found: vec![], shared: first.to_vec() };
            typed.push(self.subpattern(choice, ty, &mut side)?);
            distinct("variable", side.found.iter().map(|bound| (&bound.name, bound.span)))?;
            meter::charge(first.len().max(side.found.len()).pow(2));
            let lacks = |side: &[Bound], bound: &Bound| side.iter().all(|other| other.name != bound.name);
            let mut odd = first.iter().chain(&side.found).filter(|it| lacks(first, it) || lacks(&side.found, it));
            if let Some(bound) = odd.next() {
                return Err(one_sided(bound));
            }
        }
        Ok(Pattern::Or(typed))
    }

    /// Records which failed checks a handler with this pattern could see.
    pub(super) fn note_handler(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Construct { variant, .. } => {
                let name = &*self.types.declarations[EXN as usize].variants[*variant as usize].name;
                self.catches_bounds |= name == "Invalid_argument";
                self.catches_division |= name == "Division_by_zero";
            }
            Pattern::Any => (self.catches_bounds, self.catches_division) = (true, true),
            _ => pattern.parts().iter().for_each(|part| self.note_handler(part)),
        }
    }
}

fn one_sided(bound: &Bound) -> Error {
    invalid(bound.span, format!("the variable `{}` must occur on both sides of `|`", excerpt(&bound.name)))
}
