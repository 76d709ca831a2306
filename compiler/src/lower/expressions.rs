//! Lowers expressions.

use super::Lowering;
use crate::error::{Error, Result};
use crate::ir::{Expr, Kind, Op, Stmt, Ty, Type, Var};
use crate::span::Span;
use crate::typing::tree::{self, ExprKind as Typed, External, Pattern};
use crate::typing::types::TypeId;

/// The longest list or array that is built by one nested expression.
const LONGEST_NESTED: usize = 32;

impl<'t> Lowering<'t> {
    pub(super) fn exprs(&mut self, exprs: &'t [tree::Expr]) -> Result<Vec<Expr>> {
        let mut lowered = Vec::with_capacity(exprs.len());
        for expr in exprs {
            lowered.push(self.expr(expr)?);
        }
        Ok(lowered)
    }

    pub(super) fn expr(&mut self, expr: &'t tree::Expr) -> Result<Expr> {
        let span = expr.span;
        self.budget.charge(1);
        self.budget.check(span)?;
        let ty = self.ty(expr.ty, span)?;
        let kind = match &expr.kind {
            Typed::Literal(literal) => Expr::literal(literal.clone()).kind,
            Typed::Var(id, args) => {
                let args = args.iter().map(|&arg| self.ty(arg, span)).collect::<Result<_>>()?;
                Kind::Var(self.variable(*id, args))
            }
            Typed::External(..) => self.application(expr, &[], ty)?.kind,
            Typed::Apply(function, args) => self.application(function, args, ty)?.kind,
            Typed::Fun(params, body) => self.lambda(params, body, ty, span)?.kind,
            Typed::Block(items, result) => {
                let (statements, result) = self.block(items, |lowering| lowering.expr(result))?;
                Kind::Block(statements, Box::new(result))
            }
            Typed::If(parts) => {
                Kind::If(Box::new([self.expr(&parts[0])?, self.expr(&parts[1])?, self.expr(&parts[2])?]))
            }
            Typed::Match(subject, cases, handlers) => {
                let (subject, handlers) = self.guarded_subject(subject, handlers)?;
                let matched = self.matching(subject, cases, ty, span)?;
                self.with_shared(matched, handlers)?.kind
            }
            Typed::Try(body, cases) => self.handling(body, cases, ty)?.kind,
            Typed::Tuple(parts) => Kind::Op(Op::Make(0), self.exprs(parts)?),
            Typed::Construct(variant, fields) => Kind::Op(Op::Make(*variant), self.exprs(fields)?),
            Typed::Tag(name, payload) => {
                let payload = payload.as_ref().map(|payload| self.expr(payload)).transpose()?;
                Kind::Op(Op::Make(self.tag(*name, payload.as_ref().map(|payload| payload.ty))), Vec::from_iter(payload))
            }
            Typed::List(elements) => self.list(elements, ty)?.kind,
            Typed::Array(elements) => self.array(elements, ty)?.kind,
            Typed::Record(fields, base) => self.record(fields, base.as_deref(), ty)?.kind,
            Typed::Field(record, index) => Kind::Op(Op::Field(*index), vec![self.expr(record)?]),
            Typed::SetField(parts, index) => Kind::Op(Op::SetField(*index), self.exprs(&parts[..])?),
            Typed::While(parts) => {
                let test = self.expr(&parts[0])?;
                let round = Stmt::Do(self.expr(&parts[1])?);
                Kind::While(Box::new([test, Expr::block(vec![round], Expr::unit())]))
            }
            Typed::Weaken(function) => match self.expr(function)? {
                function if function.ty == ty => function.kind,
                function => {
                    let mut statements = vec![];
                    let function = self.tables.atom(function, &mut statements);
                    Expr::block(statements, self.tables.eta(ty, 1, |_, args, result| function.apply(args, result))).kind
                }
            },
            Typed::AssertionFailure => self.raise_located("Assert_failure", span, ty).kind,
            Typed::Unreachable { within, change } => self.unreachable(*within, *change, ty, span)?,
            Typed::Reset(body, annotation) => {
                let answer = self.answer(ty, *annotation, span)?;
                let body = self.expr(body)?;
                self.reset(answer, body).kind
            }
            Typed::Shift(pattern, continuation, body, annotation) => {
                let continuation = self.ty(*continuation, span)?;
                let mut statements = vec![];
                let continuation = self.parameter(pattern, continuation, span, &mut statements)?;
                let body = Expr::block(statements, self.expr(body)?);
                let answer = self.answer(body.ty, *annotation, span)?;
                self.shift(continuation, answer, body, ty).kind
            }
            Typed::Noted(_, inner) => self.expr(inner)?.kind,
            Typed::Private(private) => self.private_state(private)?,
        };
        Ok(Expr::new(kind, ty).at(span))
    }

    /// A change of answer gets a capture that never runs, so the code stays well typed whichever branches are removed.
    fn unreachable(&mut self, within: TypeId, change: TypeId, ty: Ty, span: Span) -> Result<Kind> {
        let trap = |ty| Expr::op(Op::Trap("unreachable".into()), vec![], ty);
        let within = self.ty(within, span)?;
        if !self.tables.types.captures(within) {
            return Ok(trap(ty).kind);
        }
        let change = self.ty(change, span)?;
        let types = &mut self.tables.types;
        let Some([after, before]) = types.answer(change).1.filter(|&[after, before]| !types.is_below(after, before))
        else {
            return Ok(trap(ty).kind);
        };
        let continuation = types.intern(Type::Arrow(ty, after));
        let body = trap(types.answer(before).0);
        Ok(Kind::Shift(self.tables.var("", continuation), before, Box::new(body)))
    }

    fn parameter(&mut self, pattern: &'t Pattern, ty: Ty, span: Span, statements: &mut Vec<Stmt>) -> Result<Var> {
        if let Some(id) = pattern.as_variable() {
            return Ok(self.declare(id, ty));
        }
        let param = self.tables.var("", ty);
        self.destructure(pattern, self.tables.read(param).at(span), statements)?;
        Ok(param)
    }

    /// A pattern that can fail, or reads a mutable field, is matched as soon as its argument arrives.
    fn lambda(&mut self, patterns: &'t [Pattern], body: &'t tree::Expr, ty: Ty, span: Span) -> Result<Expr> {
        let ends_run =
            |(pattern, (_, answer))| !self.is_projection(pattern, false) || self.tables.types.captures(answer);
        let count =
            patterns.iter().zip(self.tables.types.arrows(ty)).position(ends_run).map_or(patterns.len(), |at| at + 1);
        let types: Vec<Ty> = self.tables.types.arrows(ty).take(count).map(|(param, _)| param).collect();
        let mut params = vec![];
        let mut statements = vec![];
        for (pattern, ty) in patterns.iter().zip(types) {
            params.push(self.parameter(pattern, ty, span, &mut statements)?);
        }
        let body = match &patterns[count..] {
            [] => self.expr(body)?,
            rest => self.lambda(rest, body, self.tables.types.result_after(ty, count), span)?,
        };
        Ok(Expr::lambda(params, Expr::block(statements, body), ty).at(span))
    }

    fn application(&mut self, function: &'t tree::Expr, args: &'t [tree::Expr], ty: Ty) -> Result<Expr> {
        let Typed::External(external, arity) = &function.kind else {
            return Ok(self.expr(function)?.apply(self.exprs(args)?, ty));
        };
        let args = self.exprs(args)?;
        let whole = self.ty(function.ty, function.span)?;
        if matches!(external, External::Primitive(name) if matches!(&**name, "same" | "different"))
            && self.tables.types.arrows(whole).next().is_some_and(|(operand, _)| self.tables.types.is_function(operand))
        {
            let error = Error::unsupported(function.span, "comparisons of functions by `==` or `!=`");
            return Err(error.help("give each function a number, or a reference, and compare those"));
        }
        if matches!(external, External::Primitive(name) if &**name == "identity")
            && self
                .tables
                .types
                .arrows(whole)
                .next()
                .is_some_and(|(from, _)| !self.is_convertible(from, self.tables.types.result_after(whole, 1)))
        {
            return Err(Error::unsupported(function.span, "conversions between types that are stored differently"));
        }
        if args.len() == *arity {
            return Ok(self.external(external, args, ty));
        }
        let types: Vec<Ty> = self.tables.types.arrows(whole).take(*arity).map(|(param, _)| param).collect();
        let params = self.tables.temporaries(types);
        let body =
            self.external(external, self.tables.read_all(&params), self.tables.types.result_after(whole, *arity));
        let function = Expr::lambda(params, body, whole);
        Ok(if args.is_empty() { function } else { function.apply(args, ty) })
    }

    fn list(&mut self, elements: &'t [tree::Expr], ty: Ty) -> Result<Expr> {
        let mut elements = self.exprs(elements)?;
        let mut statements = vec![];
        let is_long = elements.len() > LONGEST_NESTED;
        if is_long {
            elements = elements.into_iter().map(|element| self.tables.atom(element, &mut statements)).collect();
        }
        let list = elements.into_iter().rfold(Expr::op(Op::Make(0), vec![], ty), |tail, head| {
            let list = Expr::op(Op::Make(1), vec![head, tail], ty);
            if is_long { self.tables.atom(list, &mut statements) } else { list }
        });
        Ok(Expr::block(statements, list))
    }

    fn array(&mut self, elements: &'t [tree::Expr], ty: Ty) -> Result<Expr> {
        let mut elements = self.exprs(elements)?;
        let mut statements = vec![];
        if elements.len() <= LONGEST_NESTED {
            return Ok(Expr::op(Op::Array, elements, ty));
        }
        // A continuation that is captured in an element must not share the array between its resumptions.
        if elements.iter().any(|element| element.may_capture(&self.tables.types)) {
            elements = elements.into_iter().map(|element| self.tables.atom(element, &mut statements)).collect();
        }
        let filled = Expr::builtin("array_new", [Expr::int(elements.len() as i64), elements.remove(0)], ty);
        let array = self.tables.bind(filled, &mut statements);
        let store = |(index, element)| {
            Expr::builtin("array_set", [self.tables.read(array), Expr::int(index), element], Ty::UNIT)
        };
        statements.extend((1..).zip(elements).map(store).map(Stmt::Do));
        Ok(Expr::block(statements, self.tables.read(array)))
    }

    fn record(&mut self, written: &'t [(u32, tree::Expr)], base: Option<&'t tree::Expr>, ty: Ty) -> Result<Expr> {
        let mut statements = vec![];
        let in_order = base.is_none() && written.is_sorted_by_key(|(index, _)| index);
        let base = base.map(|base| self.expr(base)).transpose()?.map(|base| self.tables.bind(base, &mut statements));
        let kept = |(index, ty)| base.map_or(Expr::unit(), |base| self.tables.read(base).field(index, ty));
        let mut fields: Vec<Expr> = self.tables.types.fields(ty, 0).into_iter().enumerate().map(kept).collect();
        for (index, value) in written {
            let value = self.expr(value)?;
            fields[*index as usize] = if in_order { value } else { self.tables.atom(value, &mut statements) };
        }
        Ok(Expr::block(statements, Expr::op(Op::Make(0), fields, ty)))
    }
}
